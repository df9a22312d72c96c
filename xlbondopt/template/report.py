"""The Tie-out sheet's rows as text, for the demo and the manual."""

from typing import NamedTuple

from xlbondopt.template.engine import Calculated
from xlbondopt.template.published.exhibit import Exhibit, Figure, Printed
from xlbondopt.template.sheets.tie_out import figure_name


class Row(NamedTuple):
    """A published figure, with ours and the difference to one more digit than was printed."""

    figure: Figure
    ours: str
    difference: str


def rows(calculated: Calculated, exhibit: Exhibit) -> list[Row]:
    """The exhibit's figures as the workbook calculated them."""
    ours = calculated.value(figure_name(exhibit))
    return [_row(figure, value) for figure, (value,) in zip(exhibit.figures, ours, strict=True)]


def tally(calculated: Calculated) -> str:
    """A sentence that counts the figures."""
    count, explained, failed = (round(calculated.value(f"tieout_{name}")) for name in ("count", "explained", "failed"))
    if failed:
        return f"{failed} of {count} published figures fail to tie out."
    same = count - explained
    return f"Of {count} published figures, {same} match as printed and {explained} differ for a stated reason."


def _row(figure: Figure, value: float | str) -> Row:
    if isinstance(value, str):
        return Row(figure, value, value)
    printed = Printed(figure.printed)
    return Row(figure, printed.show(value, 1), printed.show(value - printed.value, 1))
