"""Hull's bond option and caplet, as a set of lecture notes works them."""

from datetime import date

from xlbondopt.template.published.exhibit import Exhibit, Figure

SOURCE = "Lecture notes on Black's formula, after J. C. Hull, “Options, Futures & Other Derivatives”, 4th edition"

_SLIP = "A slip: the printed price needs the right figure."
_BOND = '{settlement},{maturity},{coupon},{price},2,"30/360",{expiry}'


def _option(output: str) -> str:
    return f'BONDOPT_EUROPEAN({_BOND},par_price,{{curve}},{{vol}},"call","{output}","clock","30/360")'


def _on_face(formula: str) -> str:
    return f"{formula}*{{face}}/par_price"


BOND_OPTION = Exhibit(
    "Hull's bond option",
    SOURCE + ". Semiannual, 30/360, struck at par",
    {
        "settlement": ("Settlement", date(2024, 1, 15)),
        "expiry": ("Expiry", date(2024, 11, 15)),
        "maturity": ("Maturity", date(2033, 10, 15)),
        "coupon": ("Coupon", "10%"),
        "price": ("Price", "93.50"),
        "face": ("Face", "1000"),
        "vol": ("Price vol", "9%"),
    },
    [
        Figure("Cash price", "960", _on_face(f'BOND_FORWARD({_BOND},{{curve}},"spot_dirty","clock","30/360")')),
        Figure("Coupons, valued today", "95.45", _on_face(_option("income"))),
        Figure("Cash forward price", "939.68", _on_face(_option("forward_dirty"))),
        Figure("Cash strike", "1008.33", _on_face(_option("strike_dirty"))),
        Figure("Discount factor", "0.92", _option("df")),
        Figure("d1", "-0.681", _option("d1"), "-0.817", _SLIP),
        Figure("d2", "-0.749", _option("d2"), "-0.899", _SLIP),
        Figure("Call", "7.968", _on_face(_option("price")), "7.969", "Truncated, not rounded."),
    ],
    "Our dates give the source's periods.",
    curve={"3M": "9.0%", "9M": "9.5%", "10M": "10.0%"},
)


def _caplet(output: str) -> str:
    terms = "{forward},{strike},{years},{vol},{rate},{accrual}"
    return f'CAP_CAPLET({terms},"cap","{output}","notional",{{principal}})'


CAPLET = Exhibit(
    "Hull's caplet",
    SOURCE,
    {
        "principal": ("Principal", "10000"),
        "forward": ("Forward rate", "7%"),
        "strike": ("Cap rate", "8%"),
        "years": ("Years to fixing", "1"),
        "accrual": ("Accrual", "0.25"),
        "vol": ("Volatility", "20%"),
        "rate": ("Zero rate", "6.5%"),
    },
    [
        Figure("Discount factor", "0.922", _caplet("df")),
        Figure("d1", "-0.5677", _caplet("d1")),
        Figure("d2", "-0.7677", _caplet("d2")),
        Figure("Caplet", "5.19", _caplet("price")),
    ],
    "The source calls its zero rate quarterly, and discounts with it continuously; so do we.",
)
