"""Published figures, each with the formula that should give it: the data of the Tie-out sheet and page."""

from xlbondopt.template.published import note, slides
from xlbondopt.template.published.exhibit import Exhibit

EXHIBITS: tuple[Exhibit, ...] = (slides.EQUITY, note.SAMPLE, slides.TREASURY, slides.BAC)
