"""The spread over the short rate at which a contract has a given value."""

from collections.abc import Callable
from math import exp, inf, log, nan

import numpy as np

from xlbondopt.models.shortrate.contract import Contract, Rights
from xlbondopt.models.shortrate.induction import Induction
from xlbondopt.models.shortrate.model import Model

MANY_DATES = 600  # past this many, a contract with fewer finds the way, and the full one takes only the last steps
_THINNED_DATES = 300
_LARGEST_EXPONENT = 300.0
_HIGHEST = 1000.0


def static_spread(contract: Contract, model: Model, value: float) -> float:
    """The Z-spread: that of the payments alone, with no rights. NaN if there is none."""
    return _static(contract, model, value)[0]


def adjusted_spread(contract: Contract, model: Model, induction: Induction, value: float) -> float:
    """The option-adjusted spread, where `induction` is of this contract and model. NaN if there is none."""
    spread, life = _static(contract, model, value)
    if not contract.calls.paid.size + contract.puts.paid.size:
        return spread
    end, tolerance = float(contract.times[-1]), 1e-13
    if np.isnan(spread):
        spread, life = 0.0, end
    if max(contract.calls.paid.size, contract.puts.paid.size) > MANY_DATES:
        near = _solve(_rough(contract, model), value, spread, life, end, 1e-9)
        spread, life = (spread, life) if np.isnan(near[0]) else near
        tolerance = 1e-10
    return _solve(induction.value, value, spread, life, end, tolerance)[0]


def _static(contract: Contract, model: Model, value: float) -> tuple[float, float]:
    times, values = contract.times, contract.amounts * model.discount(contract.times)
    life = float(values.dot(times) / values.sum())
    return _solve(lambda spread: float(values.dot(np.exp(-spread * times))), value, 0.0, life, float(times[-1]), 1e-17)


def _rough(contract: Contract, model: Model) -> Callable[[float], float]:
    """Nearly the value at a spread, from fewer exercise dates: what they miss is in proportion to the days left out."""
    fine, coarse = (
        Induction(contract._replace(calls=_thinned(contract.calls, kept), puts=_thinned(contract.puts, kept)), model)
        for kept in (_THINNED_DATES, _THINNED_DATES / 2)
    )
    return lambda spread: 2 * fine.value(spread) - coarse.value(spread)


def _thinned(rights: Rights, kept: float) -> Rights:
    """At most about so many of the rights, and more of the first, which weigh most when exercise is near."""
    count = rights.paid.size
    if count <= MANY_DATES:
        return rights
    spacing = 1 + 2 * np.sqrt(count * np.arange(count)) / kept
    return rights.pick(np.flatnonzero(np.diff(np.floor(np.cumsum(1 / spacing)), prepend=0)))


def _solve(
    value_at: Callable[[float], float], target: float, spread: float, life: float, end: float, tolerance: float
) -> tuple[float, float]:
    """The spread that gives `target`, and the slope there of minus the value's log, from guesses at both.

    Secant steps on the log, which is nearly straight, kept inside a bracket. A secant step leaves an error of about
    the product of the last two, so once that is within `tolerance` the step is taken without another valuation.
    """
    if end <= 0:
        return nan, nan
    low, high = -min(_LARGEST_EXPONENT / end, _HIGHEST), _HIGHEST
    last_spread, last_gap = nan, inf
    for _ in range(100):
        gap = log(max(value_at(spread), exp(-2 * _LARGEST_EXPONENT)) / target)
        if abs(gap) < 1e-14:
            return spread, life
        if last_gap < inf and spread != last_spread:
            life = max((last_gap - gap) / (spread - last_spread), life / 100)
        low, high = (spread, high) if gap > 0 else (low, spread)
        trial = spread + gap / life
        if abs(gap) < 1e-6 and abs(gap * last_gap) < tolerance:
            return min(max(trial, low), high), life
        if high - low < 1e-14 * (1 + abs(spread)):
            return (spread, life) if abs(gap) < 1e-6 else (nan, nan)
        last_spread, last_gap = spread, gap
        spread = trial if low < trial < high else (low + high) / 2
    return nan, nan
