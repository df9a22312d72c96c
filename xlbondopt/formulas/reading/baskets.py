"""The table of deliverable bonds."""

from typing import Any

from xlbondopt.core.refusal import Refusal, Unreadable
from xlbondopt.formulas.reading import dates
from xlbondopt.formulas.reading.cells import Grid, filled_height, folded, is_blank

MOST_BONDS = 5_000
_NEEDED = ("maturity", "coupon", "price")
_HEADINGS = {
    "name": "id name bond isin cusip security description",
    "maturity": "maturity maturitydate",
    "coupon": "coupon cpn couponrate",
    "price": "price cleanprice clean",
    "factor": "factor conversionfactor cf",
    "issue": "issue issuedate",
    "first_coupon": "firstcoupon firstcoupondate",
}
_COLUMN_OF = {word: column for column, words in _HEADINGS.items() for word in words.split()}


def basket_columns(name: str, grid: Grid) -> tuple[list[Any], dict[str, list[Any]]]:
    """Each bond's name, or its place in the list, and the cells of each known column."""
    rows = grid[: filled_height(grid)]
    if len(rows) > MOST_BONDS:
        raise Refusal("{} has {} rows, and the limit is {}.", name, len(rows), MOST_BONDS)
    headings = [_COLUMN_OF.get(folded(cell)) if isinstance(cell, str) else None for cell in rows[0]]
    if any(heading in _NEEDED for heading in headings):
        rows = rows[1:]
    else:
        headings = list(_without_headings(name, rows))
    for column in _NEEDED:
        if headings.count(column) != 1:
            raise Unreadable("{} has {} columns headed {}; it needs one.", name, headings.count(column), column)
    if not rows:
        raise Unreadable("{} has headings and no bonds.", name)
    cells = {column: [row[headings.index(column)] for row in rows] for column in _HEADINGS if column in headings}
    names = cells.pop("name", [None] * len(rows))
    return [place if is_blank(one) else _as_name(one) for place, one in enumerate(names, 1)], cells


def _without_headings(name: str, rows: Grid) -> list[str]:
    width = len(rows[0])
    if width not in (3, 4):
        sentence = "{} has {} columns and no headings; give maturity, coupon and price, after a name if wished."
        raise Unreadable(sentence, name, width)
    order = (
        ["coupon", "maturity"]
        if dates.is_day(rows[0][-2]) and not dates.is_day(rows[0][-3])
        else ["maturity", "coupon"]
    )
    return ["name", *order, "price"][-width:]


def _as_name(cell: Any) -> Any:
    return cell if type(cell) in (str, int, float) else str(cell)
