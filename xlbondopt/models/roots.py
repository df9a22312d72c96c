"""Root finding, for all rows at once. A row stops moving when it converges, so it never depends on its neighbours."""

from collections.abc import Callable

import numpy as np

from xlbondopt.core.arrays import Bools, Floats, maximum, minimum, some, where

_MOST_STEPS = 200
_PRECISION = 4 * float(np.finfo(float).eps)


def newton(step_at: Callable[[Floats], Floats], guess: Floats, tolerance: float) -> Floats:
    """Add `step_at(x)` to x until a step is within tolerance; NaN where none is. For functions that need no bracket."""
    x = guess
    moving: Bools = True
    for _ in range(_MOST_STEPS):
        step = step_at(x)
        x = where(moving, x + step, x)
        moving = moving & (abs(step) > tolerance)
        if not some(moving):
            return x
    return where(moving, np.nan, x)


def falling_root(
    function: Callable[[Floats], Floats], guess: Floats, stride: Floats, low: Floats, high: Floats, tolerance: Floats
) -> Floats:
    """Where a falling function crosses zero between `low` and `high`; NaN unless it comes within `tolerance` of it.

    Secant steps, which start no longer than `stride` and at most double, so that the root nearest the guess is the one
    found. A step that leaves the bracket, or fails to shrink it, gives way to bisection. NaN counts as too low an x.
    """
    x, value = guess, function(guess)
    step = where(value < 0, -stride, stride) / 4
    reach, earlier = stride, np.inf
    resolution = _PRECISION * stride
    moving: Bools = value != 0
    below: Bools = False
    above: Bools = False
    for _ in range(_MOST_STEPS):
        past = value < 0
        low, high = where(past, low, x), where(past, x, high)
        below, above = below | np.logical_not(past), above | past
        bracketed = below & above
        heading = where(past, step < 0, step > 0)
        step = where(heading, minimum(maximum(step, -reach), reach), where(past, -reach, reach))
        trial = x + step
        good = (low <= trial) & (trial <= high) & where(bracketed, heading & (abs(step) < earlier / 2), True)
        trial = where(moving, where(good, trial, (low + high) / 2), x)
        trial_value, moved = function(trial), trial - x
        step = trial_value * moved / (value - trial_value)
        earlier = where(good, where(bracketed, minimum(earlier, 4 * abs(moved)), np.inf), np.inf)
        x, value, reach = trial, trial_value, 2 * reach
        least = resolution + _PRECISION * abs(x)
        settled = (abs(step) <= least) & (abs(value) <= tolerance)
        moving = moving & (value != 0) & (abs(moved) > least) & np.logical_not(settled)
        if not some(moving):
            break
    return where(abs(value) <= tolerance, x, np.nan)
