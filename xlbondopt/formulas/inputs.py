"""What a formula's declaration is given: typed values for one row, or for a batch of rows."""

from typing import Any

import numpy as np

from xlbondopt.core.arrays import Bools, Ints, every, some

_TABLE_CELLS = 400_000


class Regroup(Exception):
    """Asks for the batch to be calculated again, in one group for each label."""

    def __init__(self, labels: Ints) -> None:
        self.labels = labels


class Inputs:
    """Arguments and settings as attributes. One that varies by row is an array; a word setting never varies."""

    def __init__(self, values: dict[str, Any], cells: dict[str, Any], count: int = 1) -> None:
        self.__dict__ = values
        self.cells = cells
        """What was typed for each argument and setting: a cell, a list of rows, or a `Whole`."""
        self.count = count
        """The rows in this batch. With 1, every value is a scalar."""

    def __getattr__(self, name: str) -> Any:
        raise AttributeError(name)

    def alone(self) -> None:
        """Go on only with a single row."""
        self.at_most(1)

    def at_most(self, count: int) -> None:
        """Go on only with so many rows."""
        if self.count > max(count, 1):
            raise Regroup(np.arange(self.count) // max(count, 1))

    def room_for(self, height: Ints) -> None:
        """Go on only with as few rows as keep a table of this height for each of them small."""
        self.at_most(_TABLE_CELLS // max(int(np.max(height)), 1))

    def agreed(self, condition: Bools) -> bool:
        """The condition, going on only with rows that agree about it."""
        self.apart_by(condition)
        return some(condition)

    def apart_by(self, labels: Ints | Bools) -> None:
        """Go on only with rows that have the same label."""
        if isinstance(labels, np.ndarray) and not every(labels == labels.flat[0]):
            raise Regroup(labels.reshape(-1))
