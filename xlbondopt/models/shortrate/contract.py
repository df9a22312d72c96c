"""Fixed payments with rights to end them early, and their arrangement on the nodes of a lattice."""

from math import inf
from typing import NamedTuple

import numpy as np

from xlbondopt.models.shortrate.lattice import Floats, Ints, Payments

SAME_TIME = 1e-9  # years


class Rights(NamedTuple):
    """Chances to end a contract, in order of time.

    Right i is taken or left at `decided[i]`. If taken, the holder gets `amounts[i]` at `paid[i]` and keeps the
    contract's first `kept[i]` payments, whenever they fall.
    """

    decided: Floats
    paid: Floats
    amounts: Floats
    kept: Ints

    def pick(self, which: Ints | slice) -> "Rights":
        return Rights(self.decided[which], self.paid[which], self.amounts[which], self.kept[which])


NO_RIGHTS = Rights(np.empty(0), np.empty(0), np.empty(0), np.empty(0, dtype=np.int64))


class Contract(NamedTuple):
    """Payments in order of time, which the payer may end by a call and the holder by a put. A put overrides a call."""

    times: Floats
    amounts: Floats
    calls: Rights = NO_RIGHTS
    puts: Rights = NO_RIGHTS


HOLD, CALL, PUT = range(3)


class Layout:
    """Every payment of a contract, filed under a node and a choice made there: slot 3 * node + HOLD, CALL or PUT.

    Nodes are today, the decisions, and as many even steps between them as `longest_step` asks. A payment between nodes
    belongs to the node before it. One that falls on a node is `prompt`: it is worth the same in every state.
    """

    def __init__(self, contract: Contract, longest_step: float) -> None:
        decided = np.concatenate([[0.0], contract.calls.decided, contract.puts.decided])
        self.end = float(contract.times[-1])
        self.times = _nodes(decided, self.end, longest_step)
        self.call_nodes, self.put_nodes = self._node(contract.calls.decided), self._node(contract.puts.decided)
        owners = self._node(contract.times)
        parts = [(3 * owners + HOLD, contract.times, contract.amounts)]
        for choice, rights, nodes in (CALL, contract.calls, self.call_nodes), (PUT, contract.puts, self.put_nodes):
            if nodes.size:
                parts.append((3 * nodes + choice, rights.paid, rights.amounts))
                parts.append(_kept(contract, rights.kept, owners.searchsorted(nodes), 3 * nodes + choice))
        slots, self.paid, self.amounts = (np.concatenate(column) for column in zip(*parts, strict=True))
        prompt = self.paid < self.times[slots // 3] + SAME_TIME
        self.prompt, self.prompt_slots = prompt, slots[prompt]
        later = (~prompt).nonzero()[0]
        self.later = later[slots[later].argsort(kind="stable")]
        later_slots = slots[self.later]
        self.payments = Payments(later_slots // 3, self.paid[self.later])
        self.firsts: list[int] = later_slots.searchsorted(np.arange(3 * self.times.size + 1)).tolist()

    def _node(self, times: Floats) -> Ints:
        return self.times.searchsorted(times + SAME_TIME) - 1


def _nodes(decided: Floats, end: float, longest_step: float) -> Floats:
    times = np.sort(decided if longest_step == inf else np.append(decided, end))
    times = times[np.concatenate([[True], times[1:] - times[:-1] > SAME_TIME])]
    if longest_step == inf:
        return times
    counts = np.concatenate([[0], np.ceil(np.diff(times) / longest_step - 0.05).clip(1).cumsum()])
    return np.interp(np.arange(counts[-1] + 1), counts, times)


def _kept(contract: Contract, kept: Ints, passed: Ints, slots: Ints) -> tuple[Ints, Floats, Floats]:
    """The payments that each right leaves with the holder, of those that its node has not `passed`."""
    counts = (kept - passed).astype(np.intp)  # in a browser numpy is 32-bit, and repeats by nothing wider
    rights = np.arange(counts.size).repeat(counts)
    which = np.arange(rights.size) + (kept - counts.cumsum())[rights]
    return slots[rights], contract.times[which], contract.amounts[which]
