"""Exact steps of the Cox-Ingersoll-Ross rate, on grids that are even in its square root."""

from math import floor, sqrt

import numpy as np
from scipy.special import ive

from xlbondopt.models.shortrate import cir
from xlbondopt.models.shortrate.gaussian import loading
from xlbondopt.models.shortrate.grids import Grid, Matrix, share_grids, spread_onto, step_matrices
from xlbondopt.models.shortrate.lattice import AffineLattice, Floats, Payments

_TAIL = 7.0  # in units of the root's standard deviation far from zero, which is its largest
_PER_STEP, _PER_CLEAR_STEP = 2.0, 1.2  # grid points in a step's standard deviation; fewer on grids clear of zero
_PER_SPREAD = 24.0
_NEAR_ZERO = 8.0  # steps that start within this many standard deviations of zero feel it


class CirLattice(AffineLattice):
    """Reversion times mean must not be negative. The rate may reach zero."""

    def __init__(
        self,
        times: Floats,
        payments: Payments,
        end: float,
        rate: float,
        reversion: float,
        mean: float,
        vol: float,
        fineness: float,
    ) -> None:
        self._times, self._parameters = times, (reversion, mean, vol)
        grids, uses = share_grids(*self._extent(rate, end, fineness))
        self._grids = [*map(_on_midpoints, grids), Grid(sqrt(rate), 1.0, 1)]
        self._uses = [len(grids), *uses]
        rates = [grid.points() ** 2 for grid in self._grids]
        self.states = [rates[use] for use in self._uses]
        self.steps = self._steps(discounted=True)
        self.units = 1 / cir.discount(rate, reversion, mean, vol, times)
        levels, self.slopes, _ = cir.terms(reversion, mean, vol, payments.times - times[payments.nodes])
        self.levels = levels - np.log(cir.discount(rate, reversion, mean, vol, payments.times))

    def _extent(self, rate: float, end: float, fineness: float) -> tuple[Floats, Floats, Floats]:
        reversion, mean, vol = self._parameters
        times = self._times[1:]
        span = loading(reversion, times)
        _, slope, growth = cir.terms(reversion, mean, vol, times)
        tilt = 1 + vol**2 * slope / 2 * cir.terms(reversion, mean, vol, end - times)[1]
        spread = vol / 2 * np.sqrt(span)
        highest = np.sqrt(reversion * mean * span + rate * np.exp(-reversion * times))
        lowest = np.sqrt((reversion * mean * slope + rate * growth / tilt) / tilt)
        step = vol / 2 * np.sqrt(cir.terms(reversion, mean, vol, np.diff(self._times))[1])
        step[:-1] = np.minimum(step[:-1], step[1:])
        low = np.maximum(lowest - _TAIL * spread, 0.0)
        per_step = _PER_CLEAR_STEP if low.all() else _PER_STEP
        spacing = np.minimum(step / per_step, vol / 2 * np.sqrt(slope / tilt) / _PER_SPREAD) / fineness
        return low, highest + _TAIL * spread, spacing

    def _steps(self, *, discounted: bool) -> list[Matrix]:
        reversion, mean, vol = self._parameters
        order = 2 * reversion * mean / vol**2 - 1

        def build(earlier: int, later: int, years: float) -> Matrix:
            level, slope, growth = cir.terms(reversion, mean, vol if discounted else 0.0, years)
            rates, grid = self._grids[earlier].points() ** 2, self._grids[later]
            stdev = vol / 2 * sqrt(slope)
            origins = np.maximum(np.sqrt(growth * rates) / stdev, 1e-9)[:, None]
            means = reversion * mean * slope + growth * rates
            feels_zero = (means < (_NEAR_ZERO * stdev) ** 2) & (grid.start < grid.spacing)

            def weigh(roots: Floats) -> Floats:
                logs = _log_density(roots / stdev, origins, order)
                weights = np.exp(np.maximum(logs - logs.max(axis=1, keepdims=True), -300.0))
                weights /= weights.sum(axis=1, keepdims=True)
                near = np.exp(logs[feels_zero]) * grid.spacing / stdev
                squares = np.broadcast_to(roots, logs.shape)[feels_zero] ** 2
                weights[feels_zero] = _match_moments(near, squares, means[feels_zero])
                return weights * np.exp(level - slope * rates)[:, None] if discounted else weights

            return spread_onto(grid, np.sqrt(means), (_NEAR_ZERO + 1) * stdev, weigh)

        return step_matrices(self._times, self._uses, build)

    def chances(self) -> list[Matrix]:
        return self._steps(discounted=False)


def _on_midpoints(grid: Grid) -> Grid:
    """The grid moved so that zero, where the density can be infinite, falls halfway between two points."""
    return Grid((floor(grid.start / grid.spacing) + 0.5) * grid.spacing, grid.spacing, grid.size)


def _log_density(root: Floats, origin: Floats, order: float) -> Floats:
    """Of the root of a chi-square with 2 (order + 1) degrees of freedom and noncentrality origin squared."""
    z = root * origin
    radius = np.sqrt(order**2 + z**2)
    large = radius > 25
    bessel = np.empty(z.shape)  # the log of exp(-z) I(order, z)
    bessel[~large] = np.log(np.maximum(ive(order, z[~large]), 1e-308))
    z, radius = z[large], radius[large]  # Debye's expansion, where the function itself would underflow
    share, excess = (order / radius) ** 2, order**2 / (radius + z)
    third = (30375 + share * (-369603 + share * (765765 - 425425 * share))) / 414720
    second = (81 + share * (-462 + 385 * share)) / 1152
    series = ((3 - 5 * share) / 24 + (second + third / radius) / radius) / radius
    bessel[large] = excess - order * np.log1p((order + excess) / z) - np.log(2 * np.pi * radius) / 2 + np.log1p(series)
    return np.log(root) + order * np.log(root / origin) - (root - origin) ** 2 / 2 + bessel


def _match_moments(weights: Floats, rates: Floats, means: Floats) -> Floats:
    """Give the two lowest points the probability that a sum misses at zero, keeping each row's mean exact."""
    missing = 1 - weights.sum(axis=1)
    second = (means - (weights * rates).sum(axis=1) - missing * rates[:, 0]) / (rates[:, 1] - rates[:, 0])
    weights[:, 0] += missing - second
    weights[:, 1] += second
    return weights
