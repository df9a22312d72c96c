"""A book's totals, by face."""

import math
from typing import Any, NamedTuple

from xlbondopt.formulas.book.pricing import MEASURES, OK, TERMS, Outcome
from xlbondopt.formulas.book.table import Book


class Totals(NamedTuple):
    """Over the bonds that have a face and the status "ok". Sums are in the currency of the faces."""

    bonds: int
    face: float
    clean_value: float
    dv01: float
    averages: dict[str, float]
    """Of each measure that all of them have, weighted by face; none where the faces add up to nothing."""


def totals(book: Book, outcomes: list[Outcome]) -> Totals:
    """`outcomes` has one for each row of the table."""
    held: list[dict[str, Any]] = [
        dict(zip(MEASURES, outcomes[place].figures, strict=True), face=face, price=TERMS["price"].read(price))
        for place, face, price in zip(book.bonds, book.faces, book.columns["price"], strict=True)
        if face is not None and outcomes[place].status == OK
    ]
    face = math.fsum(bond["face"] for bond in held)
    sums = {
        name: math.fsum(bond["face"] * bond[name] for bond in held)
        for name in ("price", *MEASURES)
        if all(bond[name] is not None for bond in held)
    }
    averages = {name: total / face for name, total in sums.items()} if face else {}
    return Totals(len(held), face, sums["price"] / 100, sums["dv01"] / 100, averages)
