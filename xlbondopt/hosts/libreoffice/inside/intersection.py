"""Giving our formulas the whole of a range that a plain formula cuts to one cell. This runs in LibreOffice's Python."""

from __future__ import annotations

import re
from typing import Any, NamedTuple

from .bridge import watch
from .ranges import Use, exposed
from .sheets import CIRCULAR, FORMULA, Spills, expression, measure, trial, walk

_RELATIVE = re.compile(r"(?<![\w$])[A-Z]{1,3}(?=\$?\d)|(?<=[A-Z])\d+\b")  # the parts of references that copying moves
NO_ROOM = "As an array its result would cover other cells."
NOT_OURS = "The range is outside the arguments of our formulas."
SAVED = "A spreadsheet program saved it as a plain formula."
PROTECTED = "Its sheet is protected."
COLUMNS = "The range is a whole column."
UNTRIED = "It could not be tried as an array."


class _Outcome(NamedTuple):
    """A formula's trial: its first value and error code, our formulas' requests, and whether any gave a table."""

    result: tuple[Any, int]
    requests: list[dict[str, Any]]
    has_table: bool


class Intersections:
    """Enters a plain formula of one sheet as an array where that matters to a call of ours, as Excel 365 would.

    One that seems to rely on intersection is left as it is, and listed. One with no call of ours is never looked at.
    """

    def __init__(self, document: Any, spills: Spills, ours: list[str], *, as_saved: bool) -> None:
        self.sheet = spills.sheet
        self.entered: list[tuple[int, int]] = []
        self.left: dict[tuple[int, int], str] = {}
        self._spills, self._ours, self._as_saved = spills, set(ours), as_saved
        scopes = (document.NamedRanges, self.sheet.NamedRanges)
        self._names = {name.upper(): scope.getByName(name).Content for scope in scopes for name in scope.ElementNames}

    def fit(self, corners: dict[str, set[Any]]) -> bool:
        """Say whether any formula changed. `corners` has a key for each of our formulas that has given a table."""
        before, patterns = len(self.entered), {}
        self.left.clear()
        for row, column, formula in sorted(walk(self.sheet, self.sheet.queryContentCells(FORMULA), "getFormulaArray")):
            if formula[0] != "=" or self._ours.isdisjoint(re.findall(r"([\w.]+)\(", formula.upper())):
                continue
            text = expression(formula)
            uses = list(exposed(text, self._ours, self._names))
            ranges = [use for use in uses if use.text not in self._ours]
            if not ranges and not any(use.text in corners for use in uses):
                continue
            # The last of a run of copies has room to spill, but means what the others mean.
            pattern = patterns[row, column] = _RELATIVE.sub("", text)
            beside = [place for place in ((row - 1, column), (row, column - 1)) if patterns.get(place) == pattern]
            inherited = next((self.left[place] for place in beside if place in self.left), "")
            if reason := inherited or self._enter(row, column, text, ranges):
                self.left[row, column] = reason
        return len(self.entered) > before

    def _enter(self, row: int, column: int, text: str, ranges: list[Use]) -> str:
        """Make a formula an array if it should be one. Gives the reason for leaving it cut, if it is."""
        if self.sheet.isProtected():
            return PROTECTED if ranges else ""
        if any(use.is_columns and use.owner in self._ours for use in ranges):
            return COLUMNS  # a million rows, nearly all of them zeros
        plain = self._try(row, text, array=False)
        if not (ranges or plain.has_table):
            return ""
        whole = self._try(row, text, array=True)
        if whole.result[1] == CIRCULAR:
            return "" if self.sheet.getCellByPosition(column, row).getError() else UNTRIED
        shape = measure(self.sheet, row, text, array=True)[1]
        if all(request in plain.requests for request in whole.requests):
            if plain.result == whole.result and shape == measure(self.sheet, row, text, array=False)[1]:
                return ""
            if not whole.has_table:
                return NOT_OURS
        if self._as_saved:
            return SAVED
        if not self._spills.place(row, column, text, (1, 1), shape):
            return NO_ROOM if ranges else ""
        self.entered.append((row, column))
        return ""

    def _try(self, row: int, text: str, *, array: bool) -> _Outcome:
        calls: list[tuple[dict[str, Any], Any]] = []
        listener, watch.listener = watch.listener, lambda request, answer: calls.append((request, answer))
        try:
            with trial(self.sheet, row, f"={text}", array=array) as cell:
                result = (cell.getDataArray()[0][0], cell.getError())
        finally:
            watch.listener = listener
        requests = [request for request, _ in calls]
        return _Outcome(result, requests, any(isinstance(answer, list) for _, answer in calls))
