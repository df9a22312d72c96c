"""The tie-out. Each figure that corrects a source is worked out here from the source's own formulas."""

from math import exp, log, pi, sqrt
from statistics import NormalDist

import pytest
from scipy.optimize import brentq

from xlbondopt.template.published import EXHIBITS
from xlbondopt.template.published.exhibit import Printed
from xlbondopt.template.published.slides import APPROXIMATE_N
from xlbondopt.template.report import rows, tally
from xlbondopt.template.sheets.tie_out import figure_name

YEARS = 925 / 365.25  # from 19 February 2016 to 1 September 2018
EXACT = NormalDist().cdf


def approximate(x):
    """Abramowitz and Stegun, 26.2.16."""
    t = 1 / (1 + 0.33267 * abs(x))
    tail = exp(-x * x / 2) / sqrt(2 * pi) * (0.4361836 * t - 0.1201676 * t**2 + 0.9372980 * t**3)
    return tail if x < 0 else 1 - tail


def solve(function, target, low=0.001, high=0.2):
    return brentq(lambda x: function(x) - target, low, high, xtol=1e-14)


def price(yld, frequency, coupons, elapsed=0.0, redemption=100):
    """The 4.7% bond's clean price, `elapsed` of the way through a period."""
    coupon, growth = 4.7 / frequency, 1 + yld / frequency
    flows = sum(coupon / growth ** (k - elapsed) for k in range(1, coupons + 1))
    return flows + redemption / growth ** (coupons - elapsed) - coupon * elapsed


def recomputed(normal):
    """The figures by exhibit and label, with `normal` as the cumulative normal distribution."""

    def black(forward, strike, vol, sign=1, years=YEARS):
        d1 = log(forward / strike) / (vol * sqrt(years)) + vol * sqrt(years) / 2
        return sign * (forward * normal(sign * d1) - strike * normal(sign * (d1 - vol * sqrt(years))))

    def df(yld, frequency=2):
        return (1 + yld / frequency) ** (-frequency * YEARS)

    def ust(yld, coupons=60):
        return price(yld, 2, coupons, 171 / 182)

    def by_price(yld):
        return df(yld) * black(price(yld, 2, 54), 100, 0.135)

    def by_yield(yld, vol=0.2):
        return df(yld) * 100 * (1 - (1 + yld / 2) ** -54) / yld * black(yld, 0.047, vol, -1)

    def bac(yld, coupons=30, redemption=100):
        return price(yld, 1, coupons, 168 / 360, redemption)

    def wrong_call(yld):
        return df(yld, 1) * black(price(yld, 1, 27), 100, 0.135)

    def right_forward(yld):
        return solve(lambda redemption: bac(0.0261, 3, redemption), bac(yld), 1, 1000)

    def right_call(yld):
        return df(0.0261, 1) * black(right_forward(yld), 100, 0.135)

    ust_ytm, bac_ytm = solve(ust, 95.8), solve(bac, 95.8)
    yield_oay = solve(lambda yld: ust(yld) - by_yield(yld), 95.8)
    bac_oay = solve(lambda yld: bac(yld) - right_call(yld), 95.8, 0.03, 0.06)
    forward = (960 - 50 * exp(-0.09 * 0.25) - 50 * exp(-0.095 * 0.75)) * exp(0.1 * 10 / 12)
    strike, spread = 1000 + 50 / 6, 0.09 * sqrt(10 / 12)
    return {
        "Sample option under three models": {
            "Lognormal volatility, from the price's": 0.13486 / ((4.972 / 95.98 * 14.347 + 0.047 * 15.207) / 2),
            "Lognormal price: call": df(0.04972) * black(95.98, 100, 0.13486),
            "Lognormal yield: call": by_yield(0.04972, 0.185),
        },
        "Callable Treasury": {
            "Yield to maturity": ust_ytm,
            "Yield to call": solve(lambda yld: ust(yld, 6), 95.8),
            "At 4.972%: straight": ust(0.04972),
            "At 4.972%: call": exp(-0.0491 * YEARS) * black(95.98, 100, 0.135),
            "At 4.972%: put": exp(-0.0491 * YEARS) * black(95.98, 100, 0.135, -1),
            "Table, first row: call": by_price(ust_ytm),
            "Table, first row: callable": 95.8 - by_price(ust_ytm),
            "At 4%: put": exp(-0.0396 * YEARS) * black(111.493, 100, 0.135, -1),
            "OAY, lognormal price at 13.5%": solve(lambda yld: ust(yld) - by_price(yld), 95.8),
            "At that OAY: straight": ust(yield_oay),
            "At that OAY: forward": price(yield_oay, 2, 54),
            "At that OAY: call": by_yield(yield_oay),
        },
        "Callable BAC bond": {
            "WRONG, first row: yield": solve(lambda yld: price(yld, 1, 27), 96.005),
            "WRONG, first row: call": wrong_call(0.04972),
            "WRONG at 4.5%: callable": bac(0.045) - wrong_call(0.045),
            "RIGHT, first row: call": right_call(bac_ytm),
            "RIGHT, first row: callable": 95.8 - right_call(bac_ytm),
            "RIGHT at 4.5%: forward": right_forward(0.045),
            "OAY": bac_oay,
            "Option-adjusted spread, bp": (bac_oay - 0.0261) * 10_000,
        },
        "Hull's bond option": {
            "d1": log(forward / strike) / spread + spread / 2,
            "d2": log(forward / strike) / spread - spread / 2,
            "Call": exp(-0.1 * 10 / 12) * black(forward, strike, 0.09, years=10 / 12),
        },
    }


def figures(wanted):
    return [(exhibit.title, figure) for exhibit in EXHIBITS for figure in exhibit.figures if wanted(figure)]


@pytest.mark.parametrize("exhibit", EXHIBITS, ids=lambda exhibit: exhibit.title)
def test_ours_rounds_to_each_published_figure(template, exhibit):
    for figure, (ours,) in zip(exhibit.figures, template.value(figure_name(exhibit)), strict=True):
        assert figure.target.show(ours) == figure.target.text, figure.label


def test_each_correction_is_the_sources_own_arithmetic_and_has_a_reason():
    exact = recomputed(EXACT)
    for title, figure in figures(lambda figure: figure.right):
        assert figure.target.show(exact[title][figure.label]) == figure.right, figure.label
        assert figure.why


def test_where_an_approximate_normal_is_blamed_it_gives_the_printed_figure():
    rough = recomputed(approximate)
    for title, figure in figures(lambda figure: figure.why == APPROXIMATE_N):
        assert Printed(figure.printed).show(rough[title][figure.label]) == figure.printed, figure.label


def test_the_tally_counts_corrections_apart(template):
    count, corrected = len(figures(lambda figure: True)), len(figures(lambda figure: figure.right))
    assert f"Of {count} published figures, {count - corrected} match as printed and {corrected} " in tally(template)


def test_a_row_shows_one_more_digit_than_was_printed(template):
    call = next(row for row in rows(template, EXHIBITS[0]) if row.figure.label == "Call")
    assert (call.figure.printed, len(call.ours), len(call.difference.lstrip("-"))) == ("0.801", 6, 6)


@pytest.mark.parametrize(
    ("text", "value", "rounding", "number"),
    [("4.972%", 0.04972, 5e-6, "0.000%"), ("-0.681", -0.681, 5e-4, "0.000"), ("236", 236, 0.5, "0")],
)
def test_a_printed_number_is_as_exact_as_its_digits(text, value, rounding, number):
    printed = Printed(text)
    assert (printed.value, printed.rounding, printed.number(), printed.show(value)) == (value, rounding, number, text)
