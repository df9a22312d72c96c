"""The spread over the short rate, or the yield, at which a contract has a given value."""

from collections.abc import Callable
from math import exp, inf, log, nan, sqrt

import numpy as np

from xlbondopt.models.shortrate.contract import Contract, Rights
from xlbondopt.models.shortrate.induction import Induction
from xlbondopt.models.shortrate.model import Model

Valuer = Callable[[Contract], Callable[[float], float]]
"""Gives a contract's value as a falling function of a rate."""

_MANY_DATES = 600  # past this many, a contract with fewer finds the way, and the full one takes only the last steps
_THINNED_DATES = 220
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
    if np.isnan(spread):
        spread, life = 0.0, float(contract.times[-1])
    return implied_rate(
        contract, lambda each: (induction if each is contract else Induction(each, model)).value, value, spread, life
    )


def implied_rate(contract: Contract, valuer: Valuer, value: float, guess: float, life: float) -> float:
    """The continuous rate at which a contract is worth `value`, from guesses at it and at the duration. Or NaN."""
    end, tolerance = float(contract.times[-1]), 1e-15
    if is_daily(contract):
        near = _solve(_rough(contract, valuer), value, guess, life, end, 1e-11)
        guess, life = (guess, life) if np.isnan(near[0]) else near
        tolerance = 3e-12
    return _solve(valuer(contract), value, guess, life, end, tolerance)[0]


def is_daily(contract: Contract) -> bool:
    """Whether it has so many dates that each valuation counts."""
    return max(contract.calls.paid.size, contract.puts.paid.size) > _MANY_DATES


def _static(contract: Contract, model: Model, value: float) -> tuple[float, float]:
    times, values = contract.times, contract.amounts * model.discount(contract.times)
    life = float(values.dot(times) / values.sum())
    return _solve(lambda spread: float(values.dot(np.exp(-spread * times))), value, 0.0, life, float(times[-1]), 1e-18)


def _rough(contract: Contract, valuer: Valuer) -> Callable[[float], float]:
    """Nearly the value at a rate, from fewer exercise dates: what they miss is in proportion to the days left out."""
    fine, coarse = (
        valuer(contract._replace(calls=_thinned(contract.calls, each), puts=_thinned(contract.puts, each)))
        for each in (1, 2)
    )
    return lambda rate: 2 * fine(rate) - coarse(rate)


def _thinned(rights: Rights, sparseness: int) -> Rights:
    """Leave out more and more rights between those kept, since the first weigh most when exercise is near.

    The gaps come in a few sizes, as each size costs a matrix.
    """
    count = rights.paid.size
    if count <= _MANY_DATES:
        return rights
    kept = [0]
    while kept[-1] < count:
        wanted = int(2 * sqrt(count * kept[-1]) / _THINNED_DATES)
        kept.append(kept[-1] + 1 + sparseness * (1 << wanted.bit_length() >> 1))
    return rights.pick(np.array(kept[:-1]))


def _solve(
    value_at: Callable[[float], float], target: float, spread: float, life: float, end: float, tolerance: float
) -> tuple[float, float]:
    """The spread that gives `target`, and the slope there of minus the value's log, from guesses at both.

    Secant steps on the log, which is nearly straight, kept inside a bracket. A secant step leaves an error of about
    the product of the last two, so once that is within `tolerance` the step is taken without another valuation.
    """
    if end <= 0:
        return nan, nan
    lowest, low, high = -min(_LARGEST_EXPONENT / end, _HIGHEST), -inf, inf
    last_spread, last_gap = nan, nan
    for _ in range(100):
        gap = log(max(value_at(spread), exp(-2 * _LARGEST_EXPONENT)) / target)
        if abs(gap) < 1e-14:
            return spread, life
        if abs(moved := spread - last_spread) > 0:
            life = max((last_gap - gap) / moved, life / 100)
        low, high = (spread, high) if gap > 0 else (low, spread)
        if high <= lowest or low >= _HIGHEST:
            break
        trial = min(max(spread + gap / life, lowest), _HIGHEST)
        if abs(gap) < 1e-6 and abs(gap / life * moved) < tolerance:
            return min(max(trial, low), high), life
        if high - low < 1e-14 * (1 + abs(spread)):
            return (spread, life) if abs(gap) < 1e-6 else (nan, nan)
        last_spread, last_gap = spread, gap
        spread = trial if low < trial < high else (max(low, lowest) + min(high, _HIGHEST)) / 2
    return nan, nan
