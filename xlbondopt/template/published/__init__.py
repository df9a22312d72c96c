"""Published figures, each with the formula that should give it: the data of the Tie-out sheet and page."""

from xlbondopt.template.published import hull, note, slides
from xlbondopt.template.published.exhibit import Exhibit

EXHIBITS: tuple[Exhibit, ...] = (slides.EQUITY, note.SAMPLE, slides.TREASURY, slides.BAC, hull.BOND_OPTION, hull.CAPLET)
