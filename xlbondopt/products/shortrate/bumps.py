"""Derivatives by small moves of the curve and the vol."""

from collections.abc import Callable
from typing import NamedTuple

from xlbondopt.core.arrays import Floats, maximum, where
from xlbondopt.core.refusal import Refusal
from xlbondopt.products.shortrate.rates import Dynamics, ShortRate

BASIS_POINT = 1e-4
_TYPICAL_VOLS = {Dynamics.HULL_WHITE: 0.01, Dynamics.VASICEK: 0.01, Dynamics.CIR: 0.05, Dynamics.BLACK_KARASINSKI: 0.2}


class Derivatives(NamedTuple):
    first: Floats
    second: Floats


def derivatives(value_after: Callable[[Floats], Floats], value: Floats, step: float) -> Derivatives:
    """From a step each way; or from two steps up, where one down leaves the rates that the model allows."""
    up = value_after(step)
    try:
        down = value_after(-step)
    except Refusal as refusal:
        blocked = refusal.rows
        other = value_after(where(blocked, 2 * step, -step))
        down = where(blocked, 3 * value - 3 * up + other, other)
    return Derivatives((up - down) / (2 * step), (up - 2 * value + down) / step**2)


def vega(value_under: Callable[[ShortRate], Floats], rates: ShortRate, share: float) -> Floats:
    """The derivative to vol, from moving it by a `share` of itself."""
    step = share * maximum(rates.vol, _TYPICAL_VOLS[rates.dynamics] / 100)
    low, high = maximum(rates.vol - step, 0.0), rates.vol + step
    return (value_under(rates.with_vol(high)) - value_under(rates.with_vol(low))) / (high - low)
