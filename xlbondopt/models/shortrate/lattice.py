"""What backward induction asks of a model."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from xlbondopt.models.shortrate.grids import Matrix

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]


class Payments(NamedTuple):
    """Payments that are valued at an earlier node: that node, in rising order, and their own times."""

    nodes: Ints
    times: Floats


class Lattice(ABC):
    """A grid of states at each of some times, starting from one state at time 0.

    Amounts go in as today's values, so a spread over the curve changes only them. A node counts in a unit of its own:
    whatever is worth 1 today and is paid at node k counts `units[k]` there, in every state.
    """

    states: list[Floats]  # of each node
    units: Floats
    steps: list[Matrix]  # steps[k].dot(values at node k + 1) gives the values at node k

    @abstractmethod
    def shares(self, node: int, payments: slice) -> Floats:
        """For each of a run of the lattice's payments, its worth in each state of their node for 1 of value today."""

    @abstractmethod
    def chances(self) -> list[Matrix]:
        """Like `steps`, but holding risk-neutral probabilities, with no discounting."""


class AffineLattice(Lattice):
    """One in which payment i is worth exp(levels[i] - slopes[i] * state) for each unit of its value today."""

    levels: Floats
    slopes: Floats

    def shares(self, node: int, payments: slice) -> Floats:
        return np.exp(self.levels[payments, None] - self.slopes[payments, None] * self.states[node])
