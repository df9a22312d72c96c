"""Swaptions and caps as options on bonds: paying a fixed rate is selling, at par, a bond with that coupon."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xlbondopt.core.arrays import Floats, Ints, steps
from xlbondopt.models.shortrate.contract import SAME_TIME, Contract, Rights
from xlbondopt.products.shortrate.claims import DAY, Early, European
from xlbondopt.products.shortrate.rates import ShortRate


@dataclass(frozen=True)
class Swap:
    """`count` fixed payments on 1 of notional, the first a period after `years`."""

    years: Floats
    count: Ints
    frequency: Ints

    def annuity(self, rates: ShortRate) -> Floats:
        """Today's value of 1 a year."""
        return np.sum(self._paying * rates.discount(self._times), axis=0) / self.frequency

    def forward(self, rates: ShortRate) -> Floats:
        """The fixed rate at which the swap is worth nothing."""
        return (rates.discount(self.years) - rates.discount(self._times[-1])) / self.annuity(rates)

    def european(self, strike: Floats, sign: Floats) -> European:
        """The right to pay (`sign` 1) or receive (-1) the strike."""
        par = 1.0 * (self._index == self.count) - (self._index == 0)
        return European(-sign, self._times, par + self._paying * strike / self.frequency)

    def early(self, strike: float, sign: float, *, daily: bool) -> Early:
        """The right to enter what is left of one swap, at its start or any later payment date, or on any day between.

        A swap entered between payment dates accrues from that day.
        """
        whole = self.european(strike, sign)
        times, amounts = whole.times[:, 0], whole.amounts[:, 0]
        dates = times[:-1]
        if daily:
            days = times[0] + np.arange(int((times[-1] - times[0]) / DAY) + 1) * DAY
            periods = (days - times[0]) * self.frequency
            apart = np.abs(periods - periods.round()) > self.frequency * DAY * 0.499
            dates = np.sort(np.concatenate([dates, days[apart]]))
        kept = times[1:].searchsorted(dates + SAME_TIME)
        rights = Rights(dates, dates, 1 + strike * (dates - times[kept]), kept)
        return Early(-sign, Contract(times[1:], amounts[1:]), rights, DAY)

    @cached_property
    def _index(self) -> Ints:
        return steps(self.count + 1)

    @cached_property
    def _times(self) -> Floats:
        return self.years + np.minimum(self._index, self.count) / self.frequency

    @cached_property
    def _paying(self) -> Floats:
        return (self._index > 0) & (self._index <= self.count)
