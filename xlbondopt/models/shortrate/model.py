"""The short-rate models, as backward induction uses them: a discount function and a lattice."""

from collections.abc import Callable
from dataclasses import dataclass
from math import exp, inf, sqrt
from typing import Protocol

from xlbondopt.models.shortrate import cir, gaussian
from xlbondopt.models.shortrate.cir_lattice import CirLattice
from xlbondopt.models.shortrate.gaussian_lattice import GaussianLattice
from xlbondopt.models.shortrate.lattice import Floats, Lattice, Payments
from xlbondopt.models.shortrate.lognormal_lattice import LognormalLattice, longest_step

Discount = Callable[[Floats], Floats]

_FAINT_VOL = 3e-5  # below it the square-root density loses its digits, and is normal for every purpose


class Model(Protocol):
    def discount(self, times: Floats, /) -> Floats:
        """Today's price of 1 paid at each time."""

    def longest_step(self) -> float:
        """The most years that its lattice can take in one step."""

    def lattice(self, times: Floats, payments: Payments, end: float, fineness: float) -> Lattice:
        """A lattice with nodes at `times`, for a contract that pays nothing after `end`."""


class _Gaussian:
    """Hull-White and Vasicek move alike, and differ only in their curves."""

    reversion: float
    vol: float

    def longest_step(self) -> float:
        return inf

    def lattice(self, times: Floats, payments: Payments, end: float, fineness: float) -> Lattice:
        return GaussianLattice(times, payments, end, self.reversion, self.vol, fineness)


@dataclass(frozen=True)
class HullWhite(_Gaussian):
    curve: Discount
    reversion: float
    vol: float

    def discount(self, times: Floats, /) -> Floats:
        return self.curve(times)


@dataclass(frozen=True)
class BlackKarasinski:
    curve: Discount
    reversion: float
    vol: float

    def discount(self, times: Floats, /) -> Floats:
        return self.curve(times)

    def longest_step(self) -> float:
        return longest_step(self.reversion, self.vol)

    def lattice(self, times: Floats, payments: Payments, end: float, fineness: float) -> Lattice:
        return LognormalLattice(times, payments, self.curve, self.reversion, self.vol, fineness)


@dataclass(frozen=True)
class Vasicek(_Gaussian):
    rate: float
    mean: float
    reversion: float
    vol: float

    def discount(self, times: Floats, /) -> Floats:
        return gaussian.vasicek_discount(self.rate, self.reversion, self.mean, self.vol, times)


@dataclass(frozen=True)
class CoxIngersollRoss:
    rate: float
    mean: float
    reversion: float
    vol: float

    def discount(self, times: Floats, /) -> Floats:
        return cir.discount(self.rate, self.reversion, self.mean, self.vol, times)

    def longest_step(self) -> float:
        return inf

    def lattice(self, times: Floats, payments: Payments, end: float, fineness: float) -> Lattice:
        if self.vol < _FAINT_VOL:
            span, kept = gaussian.loading(self.reversion, times[-1]), exp(-self.reversion * times[-1])
            variance = span * (
                self.rate * kept + self.mean * self.reversion * span / 2
            )  # the last date's, at a vol of 1
            vol = self.vol * sqrt(variance / gaussian.unit_variance(self.reversion, times[-1]))
            return GaussianLattice(times, payments, end, self.reversion, vol, fineness)
        return CirLattice(times, payments, end, self.rate, self.reversion, self.mean, self.vol, fineness)
