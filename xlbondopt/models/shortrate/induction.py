"""Backward induction from one exercise date straight to the one before."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from xlbondopt.models.shortrate import kink
from xlbondopt.models.shortrate.contract import CALL, HOLD, PUT, SAME_TIME, Contract, Layout, Rights
from xlbondopt.models.shortrate.grids import Matrix, transposed
from xlbondopt.models.shortrate.lattice import Floats, Ints
from xlbondopt.models.shortrate.model import Model

_ZERO = np.zeros(())  # numpy converts a plain float at every call, which costs as much as the call


class _Region(NamedTuple):
    """Where a right is taken: flags packed eight to a byte, and the corrections at their edges."""

    flags: bytes
    cuts: list[kink.Cut]

    @classmethod
    def of(cls, taken: kink.Flags, cuts: list[kink.Cut]) -> "_Region":
        return cls(np.packbits(taken).tobytes(), cuts)

    def share(self, weights: Floats) -> Floats:
        inside = weights * np.unpackbits(np.frombuffer(self.flags, np.uint8), count=weights.size)
        for first, matrix in self.cuts:
            near = slice(first, first + kink.WIDTH)
            inside[near] += matrix.dot(weights[near])
        return inside


class Induction:
    """A contract under a model, ready to be valued at any spread. `fineness` scales the number of grid points."""

    def __init__(self, contract: Contract, model: Model, fineness: float = 1.0) -> None:
        self._counts = contract.calls.decided.size, contract.puts.decided.size
        self._picks = _best(contract, contract.calls, model, 1), _best(contract, contract.puts, model, -1)
        distinct = Contract(*contract[:2], contract.calls.pick(self._picks[0]), contract.puts.pick(self._picks[1]))
        self._layout = layout = Layout(distinct, model.longest_step() / fineness)
        self._values = layout.amounts * model.discount(layout.paid)
        self._lattice = None
        if layout.times.size > 1:
            self._lattice = model.lattice(layout.times, layout.payments, layout.end, fineness)
        choices = np.zeros(layout.times.size, dtype=np.int64)
        choices[layout.call_nodes] = CALL
        choices[layout.put_nodes] += PUT
        self._choices: list[int] = choices.tolist()

    def value(self, spread: float = 0.0) -> float:
        """Today's value, with a continuous `spread` added to the short rate after the model is fitted."""
        return self._roll_back(spread, None)

    def chances(self, spread: float = 0.0) -> tuple[Floats, Floats]:
        """The risk-neutral probability that each call, and each put, is the one that ends the contract."""
        layout = self._layout
        taken = np.zeros(3 * layout.times.size)
        for slot, weights in self._roll_forward(spread, self._lattice.chances() if self._lattice else []):
            if slot % 3 != HOLD:
                taken[slot] = weights.sum()
        taken = taken.clip(0.0)
        taken /= max(taken.sum(), 1.0)
        calls, puts = np.zeros(self._counts[0]), np.zeros(self._counts[1])
        calls[self._picks[0]] = taken[3 * layout.call_nodes + CALL]
        puts[self._picks[1]] = taken[3 * layout.put_nodes + PUT]
        return calls, puts

    def exposures(self, spread: float = 0.0) -> tuple[Floats, Floats]:
        """Times, and today's value of what the contract turns out to pay at each. They sum to its value.

        Under Hull-White each is also the value's derivative to the log of that time's discount factor, since the curve
        enters through those factors alone and a best exercise boundary can move a little at no cost.
        """
        layout, lattice, firsts = self._layout, self._lattice, self._layout.firsts
        totals, later = np.zeros(3 * layout.times.size), np.zeros(layout.later.size)
        for slot, weights in self._roll_forward(spread, lattice.steps if lattice else []):
            totals[slot] = weights.sum()
            if firsts[slot] < firsts[slot + 1]:
                run = slice(firsts[slot], firsts[slot + 1])
                later[run] = lattice.shares(slot // 3, run).dot(weights) if lattice and slot >= 3 else totals[slot]
        shares = np.empty(layout.paid.size)
        shares[layout.prompt] = (totals * lattice.units.repeat(3) if lattice else totals)[layout.prompt_slots]
        shares[layout.later] = later
        return layout.paid, shares * self._values * np.exp(-spread * layout.paid)

    def _roll_forward(self, spread: float, steps: list[Matrix]) -> Iterator[tuple[int, Floats]]:
        """Each slot, with the weight that `steps` carry to each of its states from today."""
        regions: dict[int, _Region] = {}
        self._roll_back(spread, regions)
        alive = np.ones(1)
        for node, step in enumerate([None, *transposed(steps)]):
            alive = arrived = alive if step is None else step.dot(alive)
            for slot in (3 * node + CALL, 3 * node + PUT):
                if slot in regions:
                    ended = regions[slot].share(arrived)
                    alive = alive - ended
                    yield slot, ended
            yield 3 * node + HOLD, alive

    def _roll_back(self, spread: float, regions: dict[int, _Region] | None) -> float:
        layout, lattice, firsts = self._layout, self._lattice, self._layout.firsts
        values = self._values * np.exp(-spread * layout.paid) if spread else self._values
        later = values[layout.later]
        totals = np.bincount(layout.prompt_slots, values[layout.prompt], len(firsts) - 1)
        sums = totals.reshape(-1, 3) * (lattice.units[:, None] if lattice else 1.0)
        # A node's own prompt payment is left out of each choice, and added once the choice is made.
        own, prompt = sums[:, HOLD], (sums - sums[:, HOLD, None]).ravel()

        def worth(slot: int) -> Floats:
            paid = prompt[slot, ...]  # kept an array, as `_ZERO` is
            if firsts[slot] == firsts[slot + 1]:
                return paid
            run = slice(firsts[slot], firsts[slot + 1])
            if lattice is None or slot < 3:
                return paid + later[run].sum(keepdims=True)
            return paid + later[run].dot(lattice.shares(slot // 3, run))

        value = np.zeros(lattice.states[-1].size if lattice else 1)
        steps, pays = lattice.steps if lattice else [], own.tolist()
        for node in reversed(range(len(pays))):
            slot, choice = 3 * node, self._choices[node]
            if firsts[slot] < firsts[slot + 1]:
                value += worth(slot)
            if choice == CALL + PUT:
                value = _either(value, worth(slot + CALL), worth(slot + PUT), regions, slot)
            elif choice:
                payoff = worth(slot + choice)
                change = payoff - value
                if choice == CALL:
                    value, taken = np.minimum(value, payoff), change < _ZERO
                else:
                    value, taken = np.maximum(value, payoff), change > _ZERO
                cuts = kink.mend(value, change, taken)
                if regions is not None:
                    regions[slot + choice] = _Region.of(taken, cuts)
            if pays[node]:
                value += own[node, ...]
            if node:
                value = steps[node - 1].dot(value)
        return float(value[0])


def _either(hold: Floats, call: Floats, put: Floats, regions: dict[int, _Region] | None, slot: int) -> Floats:
    """The value once both sides have chosen on one date."""
    call = np.maximum(call, put)
    value = np.maximum(np.minimum(hold, call), put)
    for choice, payoff, taken in (CALL, call, hold > call), (PUT, put, hold < put):
        cuts = kink.mend(value, payoff - hold, taken)
        if regions is not None:
            regions[slot + choice] = _Region.of(taken, cuts)
    return value


def _best(contract: Contract, rights: Rights, model: Model, sign: int) -> Ints | slice:
    """One right for each time: a 30/360 clock can give two days the same time, and only the better day counts."""
    if rights.decided.size < 2 or (fresh := rights.decided[1:] - rights.decided[:-1] > SAME_TIME).all():
        return slice(None)
    kept = np.concatenate([[0.0], np.cumsum(contract.amounts * model.discount(contract.times))])[rights.kept]
    groups = np.concatenate([[0], fresh.cumsum()])
    order = np.lexsort((sign * (kept + rights.amounts * model.discount(rights.paid)), groups))
    return order[np.concatenate([[True], fresh])]
