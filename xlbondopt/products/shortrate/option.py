"""An option under a short-rate model, with its Greeks."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xlbondopt.core.arrays import Floats
from xlbondopt.products.shortrate import bumps
from xlbondopt.products.shortrate.bumps import BASIS_POINT, Derivatives
from xlbondopt.products.shortrate.claims import Claim
from xlbondopt.products.shortrate.rates import ShortRate


@dataclass(frozen=True)
class RateOption:
    """Delta and gamma are to a parallel move of the curve, which under Vasicek and CIR is today's short rate."""

    claim: Claim
    rates: ShortRate
    scale: Floats = 1.0
    floor: Claim | None = None
    """The same option without early exercise. Where that adds nothing, a lattice's error must not make it cost."""

    @property
    def price(self) -> Floats:
        least = -np.inf if self.floor is None else self.floor.value(self.rates)
        return self.scale * np.maximum(self._value, least)

    @property
    def delta(self) -> Floats:
        return self.scale * self._to_curve.first

    @property
    def gamma(self) -> Floats:
        return self.scale * self._to_curve.second

    @property
    def vega(self) -> Floats:
        return self.scale * bumps.vega(self.claim.value, self.rates, 1e-4 if self.claim.is_closed(self.rates) else 0.01)

    @property
    def theta(self) -> Floats:
        return self.scale * self.claim.theta(self.rates)

    @cached_property
    def _value(self) -> Floats:
        return self.claim.value(self.rates)

    @cached_property
    def _to_curve(self) -> Derivatives:
        step = BASIS_POINT / 20 if self.claim.is_closed(self.rates) else BASIS_POINT
        return bumps.derivatives(lambda rise: self.claim.value(self.rates.shifted(rise)), self._value, step)
