"""One bond and its exercise dates, as the contract that backward induction values."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from xlbondopt.core.arrays import Dates, Floats
from xlbondopt.market.daycount import Clock
from xlbondopt.models.shortrate.contract import NO_RIGHTS, Contract, Rights
from xlbondopt.products.bond import Position


class Exercises(NamedTuple):
    """Rising dates before maturity, and the clean price on each."""

    dates: Dates
    prices: Floats


NO_EXERCISES = Exercises(np.empty(0, dtype=np.int64), np.empty(0))


@dataclass(frozen=True)
class Terms:
    """A call is decided `notice` days before it is paid. No decision falls before settlement."""

    position: Position
    clock: Clock
    calls: Exercises = NO_EXERCISES
    puts: Exercises = NO_EXERCISES
    notice: int = 0

    @cached_property
    def payments(self) -> tuple[Dates, Floats]:
        """The dates and amounts of the coupons owed, and then of the redemption."""
        position, bond = self.position, self.position.bond
        dates = bond.dates.before_maturity(np.maximum(np.arange(int(position.owed) - 1, -2, -1), 0))
        amounts = np.full(dates.size, bond.payment)
        amounts[0] += position.odd
        amounts[-1] = bond.redemption
        return dates, amounts

    @cached_property
    def contract(self) -> Contract:
        dates, amounts = self.payments
        return Contract(self.years(dates), amounts, self._rights(self.calls, self.notice), self._rights(self.puts, 0))

    def years(self, dates: Dates) -> Floats:
        """From settlement."""
        return self.clock.years(self.position.day, dates)

    def _rights(self, exercises: Exercises, notice: int) -> Rights:
        """Exercise pays accrued interest. Ex-coupon that is negative, and the holder keeps the coming coupon."""
        dates, prices = exercises
        if not dates.size:
            return NO_RIGHTS
        coupon_dates = self.payments[0]
        kept = coupon_dates.searchsorted(dates, side="right")
        between = np.flatnonzero(coupon_dates[kept - 1] != dates)
        if between.size:
            later = self.position.bond.on(dates[between] if between.size > 1 else int(dates[between[0]]))
            prices = prices.astype(float)
            prices[between] += later.accrued
            kept[between] = self.position.owed - later.owed
        paid = self.years(dates)
        return Rights(self.years(dates - notice) if notice else paid, paid, prices, kept)
