"""What the Basic wrappers call. This file runs in LibreOffice's Python, which may be as old as 3.8."""

from __future__ import annotations

import math
import struct
import time
from pathlib import Path
from typing import Any, Callable  # noqa: UP035

import unohelper  # type: ignore[import-not-found]
from com.sun.star.sheet import XFunctionAccess  # type: ignore[import-not-found]

from .child import Child, Unavailable

CODES = {"#NUM!": 503, "#VALUE!": 519, "#NULL!": 521, "#REF!": 524, "#NAME?": 525, "#DIV/0!": 532, "#N/A": 32767}
ERRORS = {code: text for text, code in CODES.items()}
QUIET_NAN = 0x7FF8000000000000
# A workbook that is still loading is not yet listed as open. Only its calls of a moment ago show that it exists.
RECENT_SECONDS = 2.0

child = Child(Path(__file__).parent.with_name("python.json"))


class Watch:
    """A batch's hold on the calls: it can answer them itself, or see each request and answer."""

    stand_in: float | None = None
    listener: Callable[[dict[str, Any], Any], None] | None = None


watch = Watch()


def error_value(code: int) -> float:
    """Calc keeps an error as a NaN that carries its code."""
    return struct.unpack("<d", struct.pack("<Q", QUIET_NAN | code))[0]


def to_calc(answer: Any) -> Any:
    """A cell or a list of rows, in the types that Basic hands on to Calc."""
    if isinstance(answer, list):
        return tuple(map(to_calc, answer))
    if isinstance(answer, str):
        return error_value(CODES[answer]) if answer in CODES else answer
    return "" if answer is None else float(answer)


def from_calc(content: Any, faults: Any) -> Any:
    """One argument as a cell or a list of rows. Each fault is the row, column and code of a cell in error."""
    if not isinstance(content, tuple):
        return _cell(content)
    rows = [[_cell(value) for value in row] for row in content]
    for row, column, code in filter(None, faults or ()):
        rows[row][column] = ERRORS.get(code, "#VALUE!")
    return rows[0][0] if len(rows) == len(rows[0]) == 1 else rows


def _cell(value: Any) -> Any:
    if isinstance(value, str):
        return value or None  # a range gives an empty cell as empty text, and an error as nothing
    if value is None:
        return "#VALUE!"
    if math.isnan(value):  # an error inside a calculated array
        return ERRORS.get(struct.unpack("<Q", struct.pack("<d", value))[0] & 0xFFFF, "#VALUE!")
    return float(value)


def _asks_why(cells: list[Any]) -> bool:
    return any(isinstance(cell, str) and cell.strip().lower() == "why" for cell in cells)


class Bridge(unohelper.Base, XFunctionAccess):  # type: ignore[misc]
    """Evaluates a formula, by name."""

    def __init__(self, _context: Any) -> None:
        self._last_seen: dict[int, float] = {}

    def callFunction(self, name: str, arguments: tuple[Any, ...]) -> Any:
        """`epoch` is the year of the calling workbook's day 0, or 0 when the call refers to no cell.

        `heights` has the true height of each range that was read without its empty tail, and 0 for the rest.
        """
        if watch.stand_in is not None:
            return watch.stand_in
        epoch, open_epochs, count, contents, faults, heights = arguments
        cells = [from_calc(contents[i], faults[i]) for i in range(count)]
        call = {"name": name, "cells": cells, "heights": heights[:count]}
        try:
            answer = self._evaluate(call, self._possible_epochs(epoch, open_epochs))
        except Unavailable as fault:
            answer = str(fault) if _asks_why(cells) else "#NAME?"
        if answer == "#VALUE!":
            # The formulas know only Excel's errors. One of Calc's own, such as Err:522, is put back here.
            for _, _, code in (fault for listed in faults for fault in listed or () if fault):
                if code not in ERRORS:
                    return error_value(code)
        return to_calc(answer)

    def _evaluate(self, call: dict[str, Any], epochs: set[int]) -> Any:
        if not epochs <= {1899, 1904}:
            reason = "Dates count from 1 January 1900 here; choose 1899 or 1904 in Tools > Options > Calc > Calculate."
            return reason if _asks_why(call["cells"]) else "#VALUE!"
        requests = [{**call, "date1904": year == 1904} for year in epochs]
        answer, *others = map(child.ask, requests)
        if others and others != [answer]:
            return "#VALUE!"
        if watch.listener:
            watch.listener(requests[0], answer)
        return answer

    def _possible_epochs(self, epoch: int, open_epochs: str) -> set[int]:
        now = time.monotonic()
        if epoch:
            self._last_seen[epoch] = now
            return {epoch}
        recent = {year for year, when in self._last_seen.items() if now - when < RECENT_SECONDS}
        return recent.union(map(int, open_epochs.split())) or {1899}


g_ImplementationHelper = unohelper.ImplementationHelper()
g_ImplementationHelper.addImplementation(Bridge, "xlbondopt.Bridge", ())
