"""Stand-alone options on a zero and on a coupon bond."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from xlbondopt.core.arrays import Floats
from xlbondopt.market.daycount import Clock
from xlbondopt.models.shortrate.contract import Contract, Rights
from xlbondopt.products.bond import Position
from xlbondopt.products.shortrate import bumps
from xlbondopt.products.shortrate.claims import DAY, Early, European, stacked
from xlbondopt.products.shortrate.option import RateOption
from xlbondopt.products.shortrate.rates import ShortRate
from xlbondopt.products.shortrate.terms import Exercises, Terms


@dataclass(frozen=True)
class Zero:
    """`face` paid after `years`."""

    years: Floats
    face: Floats = 100.0

    def price(self, rates: ShortRate) -> Floats:
        return self.face * rates.discount(self.years)

    def european(self, expiry: Floats, strike: Floats, sign: Floats) -> European:
        return European(sign, stacked(expiry, self.years), stacked(-strike, self.face))

    def american(self, expiry: float, strike: float, sign: float) -> Early:
        """Exercised on any day from today to `expiry`."""
        days = np.linspace(0, expiry, max(round(expiry / DAY), 1) + 1)
        rights = Rights(days, days, np.full(days.size, strike), np.zeros(days.size, dtype=np.int64))
        return Early(sign, Contract(np.array([self.years]), np.array([self.face])), rights, DAY)


class BondOption:
    """An option to expire on `later`'s day. `strike` gives the dirty price paid for the bond as it is on any day."""

    def __init__(
        self,
        now: Position,
        later: Position,
        strike: Callable[[Position], Floats],
        sign: Floats,
        clock: Clock,
        rates: ShortRate,
    ) -> None:
        self.now, self.later, self._strike, self._sign, self._clock, self._rates = (
            now,
            later,
            strike,
            sign,
            clock,
            rates,
        )

    def european(self) -> RateOption:
        times, amounts = self._payments(self.later)
        claim = European(self._sign, stacked(self.years, times), stacked(-self._strike(self.later), amounts))
        return RateOption(claim, self._rates)

    def early(self, *, daily: bool) -> RateOption:
        """One bond's, exercised at expiry, or before it on a coupon date or on any day from settlement on."""
        now, expiry = self.now, int(self.later.day)
        dates = np.arange(int(now.day), expiry) if daily else Terms(now, self._clock).payments[0]
        dates = np.append(dates[dates < expiry], expiry)
        then = now.bond.on(dates)
        terms = Terms(now, self._clock, Exercises(dates, self._strike(then) - then.accrued))
        times, amounts, rights, _ = terms.contract
        claim = Early(float(self._sign), Contract(times, amounts), rights, 1 / self._clock.value[0])
        return RateOption(claim, self._rates, floor=self.european().claim)

    @property
    def years(self) -> Floats:
        return self._clock.years(self.now.day, self.later.day)

    @property
    def bond(self) -> Floats:
        """Today's clean price under the model."""
        return self._bond(self._rates)

    @property
    def forward(self) -> Floats:
        """The clean price for delivery at expiry."""
        return self._dirty(self.later, self._rates) / self._rates.discount(self.years) - self.later.accrued

    def hedge_ratio(self, option: RateOption) -> Floats:
        """The bonds that move as the option does when the curve moves in parallel."""
        moves = bumps.derivatives(lambda rise: self._bond(self._rates.shifted(rise)), self.bond, bumps.BASIS_POINT / 20)
        return option.delta / moves.first

    def _bond(self, rates: ShortRate) -> Floats:
        return self._dirty(self.now, rates) - self.now.accrued

    def _dirty(self, position: Position, rates: ShortRate) -> Floats:
        times, amounts = self._payments(position)
        return np.sum(amounts * rates.discount(times), axis=0)

    def _payments(self, position: Position) -> tuple[Floats, Floats]:
        dates, coupons = position.coupons()
        times = self._clock.years(self.now.day, stacked(dates, position.bond.maturity))
        return times, stacked(coupons, position.bond.redemption)
