"""A bond's calls and puts under a short-rate model fitted to a flat curve at the bond's own yield."""

from functools import cached_property

import numpy as np

from xlbondopt.core.arrays import Floats
from xlbondopt.core.refusal import require
from xlbondopt.models.shortrate.induction import Induction
from xlbondopt.models.shortrate.model import BlackKarasinski, HullWhite
from xlbondopt.models.shortrate.spread import MANY_DATES
from xlbondopt.products.embedded import Market, OneDate
from xlbondopt.products.shortrate.bumps import RISK_FINENESS
from xlbondopt.products.shortrate.terms import Terms


class FlatYieldRights:
    """One bond's. The curve discounts by the street convention, so that with no vol the price is the price to worst."""

    def __init__(self, terms: Terms, first: OneDate, reversion: float, *, lognormal: bool) -> None:
        self._terms, self.first, self._reversion, self._lognormal = terms, first, float(reversion), lognormal
        self.puts_only = not terms.calls.dates.size

    def to_holder(self, market: Market, straight: Floats) -> Floats:
        terms, (yld, vol, _) = self._terms, market

        def discount(years: Floats) -> Floats:
            return terms.position.flows.discount(yld, np.interp(years, *self._periods))

        if not self._lognormal:
            model: HullWhite | BlackKarasinski = HullWhite(discount, self._reversion, float(vol))
        elif yld > 0:
            model = BlackKarasinski(discount, self._reversion, float(vol))
        else:  # a lognormal rate stops moving as it nears zero
            model = HullWhite(discount, self._reversion, 0.0)
        contract = terms.contract
        daily = contract.calls.paid.size + contract.puts.paid.size > MANY_DATES  # so many swings average out
        change = Induction(contract, model, 1.0 if daily else RISK_FINENESS).value() - contract.amounts.dot(
            discount(contract.times)
        )
        return np.clip(change, -np.inf if terms.calls.dates.size else 0.0, np.inf if terms.puts.dates.size else 0.0)

    def require_solution(self, price: Floats, risk_free: Floats | None) -> None:
        """Nothing can be told beforehand."""

    def require_valid(self, market: Market) -> None:
        sentence = "the yield is {:pct}, and model bk has no negative rates; use model hullwhite."
        require(not self._lognormal or market.yld >= 0, sentence, market.yld)

    @cached_property
    def _periods(self) -> tuple[Floats, Floats]:
        """The years to each day that anything may be paid, and the coupon periods that the street counts to it."""
        terms, position = self._terms, self._terms.position
        maturity = position.bond.maturity
        dates = np.unique(np.concatenate([terms.straight.dates, terms.calls.dates, terms.puts.dates]))
        until = position.flows_until(position.bond.on(dates[dates < maturity]), 0.0)
        periods = np.append(until.end, position.end)
        years = terms.years(dates)
        # On ACT/360 a period's last days count as more than the whole of it.
        periods = np.minimum.accumulate(periods[::-1])[::-1].clip(0.0)
        distinct = np.diff(years, append=np.inf) > 0
        distinct &= years > 0
        return np.append(0.0, years[distinct]), np.append(0.0, periods[distinct])
