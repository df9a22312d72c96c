"""The figures of Coleman's note on the formulas."""

from datetime import date

from xlbondopt.template.published.exhibit import Exhibit, Figure
from xlbondopt.template.published.slides import APPROXIMATE_N

_YEARS = "({expiry}-{today})/days_a_year"
_SEMIANNUAL = '"compounding","semiannual"'


def _bond(yld: str, output: str) -> str:
    return f'BOND_PRICE({{expiry}},{{maturity}},{{coupon}},{yld},par_price,2,"ACT/ACT","{output}")'


def _price_model(output: str, years: str = _YEARS, rate: str = "{yld}") -> str:
    return f'BONDOPT_BLACK({{forward}},par_price,{years},{{price_vol}},{rate},"call","{output}",{_SEMIANNUAL})'


def _yield_model(function: str, vol: str, output: str) -> str:
    return f'{function}({{yld}},{{coupon}},{_YEARS},{vol},{{yld}},{{tenor}},2,"bond call","{output}",{_SEMIANNUAL})'


def _convert(vol: str, source: str, target: str) -> str:
    terms = f"{{yld}},{{coupon}},{_YEARS},{{yld}},{{tenor}},2"
    return f'VOL_CONVERT({vol},"{source}","{target}",{terms},"method","approx",{_SEMIANNUAL})'


_LOGNORMAL = ("SWAPTION_BLACK", "{vol}")
_NORMAL = ("SWAPTION_NORMAL", _convert("{vol}", "lognormal", "normal"))

SAMPLE = Exhibit(
    "Sample option under three models",
    "T. S. Coleman, “Formulae for Bonds Options”, July 2024. Semiannual",
    {
        "today": ("Valuation", date(2016, 2, 19)),
        "expiry": ("Expiry", date(2018, 9, 1)),
        "maturity": ("Maturity", date(2045, 9, 1)),
        "tenor": ("Tenor, years", "27"),
        "coupon": ("Coupon", "4.7%"),
        "yld": ("Yield", "4.972%"),
        "forward": ("Forward", "95.98"),
        "vol": ("Yield vol", "18.5%"),
        "price_vol": ("Price vol", "13.486%"),
        "years": ("Rounded years", "2.53"),
        "rate": ("Rounded rate", "4.97%"),
    },
    [
        Figure("Forward price", "95.98", _bond("{yld}", "price")),
        Figure("Discount factor, from the rounded inputs", "0.88320", _price_model("df", "{years}", "{rate}")),
        Figure("BPV at the forward yield", "14.347", _bond("{yld}", "bpv")),
        Figure("BPV at the strike yield", "15.207", _bond("{coupon}", "bpv")),
        Figure("Price volatility", "13.486%", _convert("{vol}", "lognormal", "price")),
        Figure("Normal volatility", "0.895%", _convert("{vol}", "lognormal", "normal")),
        Figure(
            "Lognormal volatility, from the price's",
            "18.55%",
            _convert("{price_vol}", "price", "lognormal"),
            "18.50%",
            "The note's own workings use 18.5%.",
        ),
        Figure("Lognormal price: d1", "-0.0839", _price_model("d1")),
        Figure("Lognormal price: d2", "-0.2985", _price_model("d2")),
        Figure("Lognormal price: call", "5.753", _price_model("price"), "5.754", APPROXIMATE_N),
        Figure("Annuity at expiry", "14.772", _yield_model(*_LOGNORMAL, "forward_annuity")),
        Figure("Annuity today", "13.044", _yield_model(*_LOGNORMAL, "annuity")),
        Figure("Lognormal yield: d1", "0.3383", _yield_model(*_LOGNORMAL, "d1")),
        Figure("Lognormal yield: d2", "0.0439", _yield_model(*_LOGNORMAL, "d2")),
        Figure("Lognormal yield: call", "5.741", _yield_model(*_LOGNORMAL, "price"), "5.742", APPROXIMATE_N),
        Figure("Normal yield: D", "0.1910", _yield_model(*_NORMAL, "d")),
        Figure("Normal yield: call", "5.770", _yield_model(*_NORMAL, "price")),
    ],
    "The note prints the put on rates as N(d2)·c − N(d1)·y. Its own figures need N(−d2)·c − N(−d1)·y.",
)
