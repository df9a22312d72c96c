"""The figures of Coleman's slides."""

from datetime import date

from xlbondopt.template.published.exhibit import Exhibit, Figure

SOURCE = "T. S. Coleman, “Bond Options and Option Adjusted Yield”, slides, February 2024"
APPROXIMATE_N = "The course's sheet approximates N(d)."

_WEEK = "({expiry}-{today})/days_a_year"
_STOCK = "OPTION_BLACKSCHOLES({spot},{strike}," + _WEEK + ",{vol},{rate},"
_FORWARD = "BONDOPT_BLACK({forward},{strike}," + _WEEK + ",{vol},{rate},"

EQUITY = Exhibit(
    "Equity call",
    SOURCE,
    {
        "today": ("Today", date(2018, 5, 11)),
        "expiry": ("Expiry", date(2018, 5, 18)),
        "spot": ("Stock", "104.89"),
        "forward": ("Forward", "104.92"),
        "strike": ("Strike", "105"),
        "vol": ("Volatility", "14.5%"),
        "rate": ("Short rate", "1.50%"),
    },
    [
        Figure("Forward", "104.92", _STOCK + '"call","forward")', featured=True),
        Figure("Call, from the stock price", "0.801", _STOCK + '"call")'),
        Figure("Call", "0.801", _FORWARD + '"call")', featured=True),
        Figure("Delta", "48.9%", _FORWARD + '"call","delta")', featured=True),
        Figure("Put", "0.881", _FORWARD + '"put")', featured=True),
    ],
)

_TERMS: dict[str, tuple[str, date | str]] = {
    "settlement": ("Settlement", date(2016, 2, 19)),
    "maturity": ("Maturity", date(2045, 9, 1)),
    "call": ("Call, at par", date(2018, 9, 1)),
    "coupon": ("Coupon", "4.7%"),
    "price": ("Price", "95.80"),
    "vol": ("Price vol", "13.5%"),
}
_BOND = "{settlement},{maturity},{coupon},"
_SEMIANNUAL, _ANNUAL = '2,"ACT/ACT",{call}', '1,"30/360",{call}'
_YIELD_VOL = ',"model","lognormal"'
_RISK_FREE = ',"risk_free",{risk_free}'


def _worst(terms: str, output: str) -> str:
    return f'CALLABLE_YTW({_BOND}{{price}},{terms},"{output}")'


def _solved(terms: str, output: str, settings: str = "", vol: str = "{vol}") -> str:
    return f'CALLABLE_OAY({_BOND}{{price}},{terms},{vol},"{output}"{settings})'


def _trial(terms: str, yld: str, output: str, settings: str = "") -> str:
    return f'CALLABLE_PRICE({_BOND}{yld},{terms},{{vol}},"{output}"{settings})'


def _black(forward: str, rate: str, kind: str, output: str = "price") -> str:
    return (
        f'BONDOPT_BLACK({forward},par_price,({{call}}-{{settlement}})/days_a_year,{{vol}},{rate},"{kind}","{output}")'
    )


def _by_yield_vol(output: str) -> str:
    return _solved(_SEMIANNUAL, output, _YIELD_VOL, "{yield_vol}")


_UST_YTM, _BAC_YTM = _worst(_SEMIANNUAL, "ytm"), _worst(_ANNUAL, "ytm")
_BOTH = "The same slide also prints the right figure."
_DAY_COUNT = "The author's program counts days slightly differently."

TREASURY = Exhibit(
    "Callable Treasury",
    SOURCE + ". Semiannual, ACT/ACT",
    _TERMS
    | {
        "yield_vol": ("Yield vol", "20%"),
        "high": ("First trial", "4.972%"),
        "high_forward": ("Its forward", "95.98"),
        "high_rate": ("Its short rate", "4.91%"),
        "low": ("Second trial", "4.000%"),
        "low_forward": ("Its forward", "111.493"),
        "low_rate": ("Its short rate", "3.96%"),
    },
    [
        Figure("Yield to maturity", "4.972%", _UST_YTM, "4.9727%", "Truncated, not rounded.", featured=True),
        Figure(
            "Yield to call",
            "6.536%",
            _worst(_SEMIANNUAL, "ytc"),
            "6.527%",
            "6.536% is the annual 30/360 BAC bond's.",
            featured=True,
        ),
        Figure("At 4.972%: straight", "95.80", _trial(_SEMIANNUAL, "{high}", "straight"), "95.81", "Yield truncated."),
        Figure("At 4.972%: forward", "95.982", _trial(_SEMIANNUAL, "{high}", "forward")),
        Figure("At 4.972%: call", "5.760", _black("{high_forward}", "{high_rate}", "call"), "5.761", APPROXIMATE_N),
        Figure("At 4.972%: delta", "41.2%", _black("{high_forward}", "{high_rate}", "call", "delta")),
        Figure("At 4.972%: put", "9.310", _black("{high_forward}", "{high_rate}", "put"), "9.311", APPROXIMATE_N),
        Figure("Table, first row: call", "5.795", _trial(_SEMIANNUAL, _UST_YTM, "option"), "5.76", _BOTH),
        Figure("Table, first row: callable", "90.01", _trial(_SEMIANNUAL, _UST_YTM, "price"), "90.04", _BOTH),
        Figure("At 4%: straight", "112.065", _trial(_SEMIANNUAL, "{low}", "straight"), featured=True),
        Figure("At 4%: forward", "111.493", _trial(_SEMIANNUAL, "{low}", "forward")),
        Figure("At 4%: call", "14.403", _trial(_SEMIANNUAL, "{low}", "option"), featured=True),
        Figure("At 4%: delta", "66.1%", _black("{low_forward}", "{low_rate}", "call", "delta")),
        Figure("At 4%: put", "4.006", _black("{low_forward}", "{low_rate}", "put"), "4.007", APPROXIMATE_N),
        Figure("At 4%: callable", "97.662", _trial(_SEMIANNUAL, "{low}", "price"), featured=True),
        Figure(
            "OAY, lognormal price at 13.5%",
            "4.25%",
            _solved(_SEMIANNUAL, "oay"),
            "4.2666%",
            "The stated model does not give the printed figure.",
            featured=True,
        ),
        Figure(
            "OAY, lognormal yield at 20%",
            "4.25%",
            _by_yield_vol("oay"),
            why="This model does; the author's Python example uses it.",
            featured=True,
        ),
        Figure("At that OAY: straight", "107.59", _by_yield_vol("straight"), "107.58", _DAY_COUNT),
        Figure("At that OAY: forward", "107.26", _by_yield_vol("forward"), "107.24", _DAY_COUNT),
        Figure("At that OAY: call", "11.79", _by_yield_vol("option"), "11.78", _DAY_COUNT),
    ],
)

_ROUNDED = "Worked from the rounded 103.207."
_OTHER_MODEL = "Bloomberg's model and inputs differ: a comparison only."

BAC = Exhibit(
    "Callable BAC bond",
    SOURCE + ". Annual, 30/360",
    _TERMS
    | {
        "risk_free": ("Risk-free", "2.61%"),
        "high": ("First trial", "4.972%"),
        "forward": ("Its forward", "96.005"),
        "low": ("Second trial", "4.500%"),
    },
    [
        Figure("Yield to maturity", "4.972%", _BAC_YTM, featured=True),
        Figure("Its spread, bp", "236", f"({_BAC_YTM}-{{risk_free}})/basis_point"),
        Figure("Yield to call", "6.536%", _worst(_ANNUAL, "ytc"), featured=True),
        Figure("Its spread, bp", "393", f"({_worst(_ANNUAL, 'ytc')}-{{risk_free}})/basis_point"),
        Figure("WRONG, first row: forward", "96.005", _trial(_ANNUAL, "{high}", "forward")),
        Figure(
            "WRONG, first row: yield",
            "4.970%",
            'BOND_YIELD({call},{maturity},{coupon},{forward},par_price,1,"30/360")',
            "4.972%",
            "The row's own forward, 96.005, is at 4.972%.",
        ),
        Figure("WRONG, first row: call", "5.779", _trial(_ANNUAL, "{high}", "option"), "5.780", APPROXIMATE_N),
        Figure("WRONG, first row: callable", "90.02", _trial(_ANNUAL, _BAC_YTM, "price")),
        Figure("At 4.5%: straight", "103.207", _trial(_ANNUAL, "{low}", "straight")),
        Figure("WRONG at 4.5%: forward", "103.090", _trial(_ANNUAL, "{low}", "forward")),
        Figure("WRONG at 4.5%: call", "9.230", _trial(_ANNUAL, "{low}", "option"), featured=True),
        Figure("WRONG at 4.5%: callable", "93.977", _trial(_ANNUAL, "{low}", "price"), "93.978", _ROUNDED),
        Figure("RIGHT, first row: forward", "90.132", _trial(_ANNUAL, _BAC_YTM, "forward", _RISK_FREE)),
        Figure("RIGHT, first row: forward yield", "5.403%", _trial(_ANNUAL, _BAC_YTM, "forward_yield", _RISK_FREE)),
        Figure(
            "RIGHT, first row: call", "3.865", _trial(_ANNUAL, _BAC_YTM, "option", _RISK_FREE), "3.866", APPROXIMATE_N
        ),
        Figure(
            "RIGHT, first row: callable",
            "91.935",
            _trial(_ANNUAL, _BAC_YTM, "price", _RISK_FREE),
            "91.934",
            APPROXIMATE_N,
        ),
        Figure("RIGHT at 4.5%: forward", "98.038", _trial(_ANNUAL, "{low}", "forward", _RISK_FREE), "98.039", _ROUNDED),
        Figure("RIGHT at 4.5%: forward yield", "4.832%", _trial(_ANNUAL, "{low}", "forward_yield", _RISK_FREE)),
        Figure("RIGHT at 4.5%: call", "7.050", _trial(_ANNUAL, "{low}", "option", _RISK_FREE), featured=True),
        Figure("RIGHT at 4.5%: callable", "96.157", _trial(_ANNUAL, "{low}", "price", _RISK_FREE), featured=True),
        Figure("OAY", "4.48%", _solved(_ANNUAL, "oay", _RISK_FREE), "4.543%", _OTHER_MODEL, featured=True),
        Figure(
            "Option-adjusted spread, bp",
            "186.9",
            _solved(_ANNUAL, "spread", _RISK_FREE) + "/basis_point",
            "193",
            _OTHER_MODEL,
            featured=True,
        ),
    ],
)
