"""Where a formula's text has a range that Calc may cut to one cell. This file runs in LibreOffice's Python.

Outside an array formula, an operator, or a function that wants one value, takes only the cell of a range that is in the
formula's own row or column. That is implicit intersection. The text picks out the formulas that are worth a trial.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

_TOKEN = re.compile(
    r""""[^"]*" | \{(?:"[^"]*"|[^"}])*\} | [\w.]+\(
    | (?:'[^']*' | \[(?:[^\[\]]|\[[^\]]*\])*\] | [\w$.:\#])+ | \S""",
    re.VERBOSE,
)
_COLUMNS = re.compile(r"(?<![\w$])\$?[A-Z]+:\$?[A-Z]+$")
_ANY = range(255)
# The arguments, counted from 0, in which common functions take a whole range. An omission costs only a trial.
_TAKES_RANGE: dict[str, Collection[int]] = {
    **dict.fromkeys(("SUM", "SUMPRODUCT", "AVERAGE", "MIN", "MAX", "COUNT", "COUNTA", "ROWS", "COLUMNS"), _ANY),
    **dict.fromkeys(("VLOOKUP", "HLOOKUP", "MATCH"), (1,)),
    **dict.fromkeys(("INDEX", "OFFSET", "COUNTIF"), (0,)),
    "SUMIF": (0, 2),
}
_DEEPEST_NAME = 8  # a name may be defined by others, or by itself


class Use(NamedTuple):
    """A range, or a call of ours, in a place that may want one value."""

    text: str
    owner: str  # the innermost function around it, or nothing

    @property
    def is_columns(self) -> bool:
        return bool(_COLUMNS.search(self.text))


def exposed(formula: str, ours: Collection[str], names: Mapping[str, str]) -> Iterator[Use]:
    """The uses in a formula, which has no `=`. `names` has each defined name's formula, by the name in capitals."""
    tokens = ["(", *_tokens(formula, names, _DEEPEST_NAME), ")"]
    calls: list[tuple[str, int, list[int]]] = [("", 0, [])]  # the function, where it opens, and where its `;` are

    def is_whole(first: int, last: int) -> bool:
        function, _, separators = calls[-1]
        if tokens[first - 1][-1] not in "(;" or tokens[last + 1] not in (")", ";"):
            return False
        return function in ours or len(separators) in _TAKES_RANGE.get(function, ())

    def owner() -> str:
        return next((function for function, _, _ in reversed(calls) if function), "")

    for at, token in enumerate(tokens[1:-1], 1):
        if token.endswith("("):
            calls.append((token[:-1].upper(), at, []))
        elif token == ";":
            calls[-1][2].append(at)
        elif token == ")" and len(calls) > 1:
            function, first, separators = calls.pop()
            is_all = first == 1 and at == len(tokens) - 2
            has_zero = any(tokens[place + 1] in ("0", ";", ")") for place in separators)
            gives_range = function in ("OFFSET", "INDIRECT") or (function == "INDEX" and has_zero)
            if (gives_range or (function in ours and not is_all)) and not is_whole(first, at):
                yield Use(function, owner())
        elif _is_range(token) and not is_whole(at, at):
            yield Use(token, owner())


def _tokens(formula: str, names: Mapping[str, str], depth: int) -> Iterator[str]:
    for token in _TOKEN.findall(formula):
        if depth and token.upper() in names:
            yield from _tokens(names[token.upper()], names, depth - 1)
        else:
            yield token


def _is_range(token: str) -> bool:
    if token[0] in '"{' or "#this row" in token.lower():
        return False
    return bool(re.search(r"[:\[]", re.sub(r"'[^']*'", "", token)))
