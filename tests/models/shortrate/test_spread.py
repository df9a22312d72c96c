"""Solving for a spread, checked by the round trip."""

import numpy as np
import pytest

from tests.models.shortrate.contracts import bond, random_contract, random_curve, rights
from xlbondopt.models.shortrate.induction import Induction
from xlbondopt.models.shortrate.model import BlackKarasinski, HullWhite
from xlbondopt.models.shortrate.spread import adjusted_spread, implied_rate, static_spread


@pytest.mark.parametrize("seed", range(60))
def test_a_value_gives_back_its_spread(seed):
    rng = np.random.default_rng(seed)
    style, years = [("listed", 50), ("bermudan", 50), ("bermudan", 10), ("american", 4)][seed % 4]
    contract, curve = random_contract(rng, style, years * 365), random_curve(rng, 0.003)
    model = HullWhite(curve, 0.03, rng.choice([0, 0.01, 0.03])) if seed % 5 else BlackKarasinski(curve, 0.03, 0.3)
    spread = rng.choice([-0.5, -0.03, 0, 0.012, 0.2, 3])
    induction = Induction(contract, model)
    assert adjusted_spread(contract, model, induction, induction.value(spread)) == pytest.approx(spread, abs=1e-8)


def test_the_static_spread_of_a_zero_is_its_yield_less_the_rate():
    _, zero = bond(3650, 0.0)
    model = HullWhite(lambda years: np.exp(-0.04 * years), 0.03, 0.01)
    assert static_spread(zero, model, 50.0) == pytest.approx(np.log(2) / 10 - 0.04, abs=1e-14)


def test_no_spread_lifts_a_bond_far_above_tomorrows_call():
    paid, contract = bond(10950, 0.05)
    contract = contract._replace(calls=rights(paid, 0.05, [1], 100.0))
    model = HullWhite(lambda years: np.exp(-0.04 * years), 0.03, 0.01)
    assert np.isnan(adjusted_spread(contract, model, Induction(contract, model), 150.0))


@pytest.mark.parametrize("value", [150.0, 1e-3])
def test_a_value_out_of_reach_is_given_up_in_a_few_valuations(value):
    spreads = []

    def tomorrows_payment(spread):
        spreads.append(spread)
        return 100 * np.exp(-spread / 365)

    assert np.isnan(implied_rate(bond(10950, 0.05)[1], lambda _: tomorrows_payment, value, 0.0, 15.0))
    assert len(spreads) < 6


def test_a_rate_is_exact_where_the_duration_is_far_below_its_guess():
    def tomorrows_payment(spread):
        return 100 * np.exp(-spread / 365)

    for rate in 1e-4, 3e-4, 1e-3:
        found = implied_rate(bond(10950, 0.05)[1], lambda _: tomorrows_payment, tomorrows_payment(rate), 0.0, 15.0)
        assert found == pytest.approx(rate, abs=1e-10)
