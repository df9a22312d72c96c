"""The block of a bond's terms, which several sheets share."""

from dataclasses import dataclass
from datetime import date

from xlbondopt.template.kit import styles
from xlbondopt.template.kit.panel import Panel
from xlbondopt.template.kit.refs import Ref

FREQUENCIES = (1, 2, 4, 12)
BASES = ("30/360", "ACT/ACT", "ACT/360", "ACT/365", "30E/360")


@dataclass(frozen=True)
class Terms:
    """What a bond's cells start out holding."""

    settlement: date
    maturity: date
    coupon: float
    price: float
    frequency: int
    basis: str


COURSE_CALL = date(2018, 9, 1)
TREASURY = Terms(date(2016, 2, 19), date(2045, 9, 1), 0.047, 95.8, 2, "ACT/ACT")
BAC = Terms(date(2016, 2, 19), date(2045, 9, 1), 0.047, 95.8, 1, "30/360")


@dataclass(frozen=True)
class Bond:
    """A bond's cells. In an f-string it is the six arguments with which the formulas of a bond begin."""

    settlement: Ref
    maturity: Ref
    coupon: Ref
    price: Ref
    frequency: Ref
    basis: Ref

    def __str__(self) -> str:
        return self.at(self.price)

    def at(self, quote: Ref | str) -> str:
        """The same arguments, with a yield or a spread in the place of the price."""
        return f"{self.settlement},{self.maturity},{self.coupon},{quote},{self.frequency},{self.basis}"

    def straight(self, yld: Ref) -> str:
        """The call that prices the bond, without its options, at a yield."""
        return (
            f"BOND_PRICE({self.settlement},{self.maturity},{self.coupon},{yld},par_price,{self.frequency},{self.basis})"
        )


def bond_inputs(panel: Panel, terms: Terms, prefix: str) -> Bond:
    """Lay out the terms, with defined names that begin with `prefix`."""
    return Bond(
        panel.input("Settlement", terms.settlement, styles.DATE, "date", f"{prefix}_settlement"),
        panel.input("Maturity", terms.maturity, styles.DATE, "date", f"{prefix}_maturity"),
        panel.input("Coupon", terms.coupon, styles.YIELD, "a year", f"{prefix}_coupon"),
        panel.input("Market price", terms.price, styles.PRICE, "clean, per 100", f"{prefix}_price"),
        panel.input("Frequency", terms.frequency, "0", "coupons a year", f"{prefix}_frequency", FREQUENCIES),
        panel.input("Day count", terms.basis, name=f"{prefix}_basis", choices=BASES),
    )


def call_inputs(panel: Panel, prefix: str, label: str = "Call") -> Ref:
    """The course's call date beside its price: a schedule of one row."""
    row, sheet = panel.row, panel.sheet
    sheet.band(row, panel.column, 2, label, styles.RULED)
    when = sheet.put(row, panel.column + 2, COURSE_CALL, styles.INPUT | {"num_format": styles.DATE})
    price = sheet.put(row, panel.column + 3, 100, styles.INPUT | {"num_format": styles.PRICE})
    sheet.band(row, panel.column + 4, panel.width - 4, "date, and clean price", styles.UNIT)
    sheet.names |= {f"{prefix}_call_date": when, f"{prefix}_call_price": price}
    panel.row += 1
    return when.through(price)
