"""Reading a sheet's cells, and making tables spill. This file runs in LibreOffice's Python."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

CONTENT = 1 | 2 | 4 | 16  # CellFlags: value, date, text, formula
FORMULA = 16
CIRCULAR = 522
_WIDE = 100_000  # more than a sheet's columns, so that one number holds both rows and columns
_CALL = "@"
# A formula made of nothing but these gives one value: a few common functions, single cells, numbers and operators.
_SCALAR_TERM = re.compile(
    r"\b(?:IF|IFERROR|ISERROR|ROUND|ABS|MAX|MIN)\(|(?:\$\w*\.)?\$?\b[A-Z]{1,3}\$?\d+\b(?![(.])|[-+*/^%&<>=();.@\d\s]"
)


def address(row: int, column: int) -> str:
    """Such as "B7", from positions that count from 0."""
    letters = ""
    column += 1
    while column:
        column, letter = divmod(column - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return f"{letters}{row + 1}"


def span(row: int, column: int, shape: tuple[int, int]) -> str:
    """Such as "B7:C9"."""
    return f"{address(row, column)}:{address(row + shape[0] - 1, column + shape[1] - 1)}"


def walk(sheet: Any, found: Any, read: str) -> Iterator[tuple[int, int, Any]]:
    """The row, column and content of each cell that a query found. `read` names the method that reads a block."""
    for block in found.RangeAddresses:
        area = sheet.getCellRangeByPosition(block.StartColumn, block.StartRow, block.EndColumn, block.EndRow)
        for row, line in enumerate(getattr(area, read)(), block.StartRow):
            for column, content in enumerate(line, block.StartColumn):
                yield row, column, content


def array_block(sheet: Any, cell: Any) -> Any:
    """The address of the array formula that a cell is part of, or of the cell alone."""
    cursor = sheet.createCursorByRange(cell)
    if cell.getArrayFormula():
        cursor.collapseToCurrentArray()
    return cursor.RangeAddress


def expression(formula: str) -> str:
    """A cell's formula without its `=`, or the braces of an array."""
    return formula[2:-1] if formula.startswith("{") else formula[1:]


@contextmanager
def trial(sheet: Any, row: int, formula: str, *, array: bool) -> Iterator[Any]:
    """A spare cell that holds a formula for a moment. It is in the same row, which implicit intersection goes by."""
    cursor = sheet.createCursor()
    cursor.gotoEndOfUsedArea(False)
    cell = sheet.getCellByPosition(min(cursor.RangeAddress.EndColumn + 1, sheet.Columns.Count - 1), row)
    if cell.getFormula():
        raise RuntimeError(f"row {row + 1} of sheet {sheet.Name} has no spare cell at its end")
    (cell.setArrayFormula if array else cell.setFormula)(formula)
    try:
        yield cell
    finally:
        cell.clearContents(CONTENT | 32)  # and any number format that Calc gave the result


def measure(sheet: Any, row: int, text: str, *, array: bool) -> tuple[int, tuple[int, int]]:
    """The code of any error in measuring a formula's result, and the result's rows and columns."""
    with trial(sheet, row, f"=ROWS({text})*{_WIDE}+COLUMNS({text})", array=array) as probe:
        code, size = probe.getError(), int(probe.getValue())
    return code, (1, 1) if code else divmod(size, _WIDE)  # ROWS refuses a single value


class Spills:
    """Gives each formula of one sheet the range that its result needs, as Excel does by itself."""

    def __init__(self, sheet: Any, dynamic: list[str], names: list[str]) -> None:
        self.sheet = sheet
        self.resized: dict[str, str] = {}
        self.blocked: dict[tuple[int, int], str] = {}
        self._dynamic = set(dynamic)
        self._call = re.compile(rf"(?<![\w.])({'|'.join(names)})\(", re.IGNORECASE)

    def fit(self, corners: dict[str, set[Any]]) -> bool:
        """Say whether any range changed. `corners` has, by formula, the first cell of each table that it has given."""
        changed = False
        self.blocked.clear()
        for row, column, formula in list(walk(self.sheet, self.sheet.queryContentCells(FORMULA), "getFormulaArray")):
            tables = [corners[name] for name in map(str.upper, self._call.findall(formula)) if name in corners]
            if address(row, column) in self._dynamic or (tables and formula[0] == "="):
                changed |= self._fit_one(row, column, formula, tables)
        return changed

    def _fit_one(self, row: int, column: int, formula: str, tables: list[set[Any]]) -> bool:
        cell, text, array = self.sheet.getCellByPosition(column, row), expression(formula), formula[0] == "{"
        block = array_block(self.sheet, cell)
        old = (block.EndRow - row + 1, block.EndColumn - column + 1)
        if old == (1, 1) and self._is_one_value(cell, text, tables):
            return False  # measuring costs two more evaluations, and most formulas give one number
        code, new = measure(self.sheet, row, text, array=array)
        if code == CIRCULAR or (code and cell.getError()) or new == old:
            return False
        if self.place(row, column, text, old, new):
            return True
        self.blocked[row, column] = span(row, column, new)
        return False

    def place(self, row: int, column: int, text: str, old: tuple[int, int], new: tuple[int, int]) -> bool:
        """Enter a formula again as an array of a new shape, and say whether it had the room."""
        if not self._has_room(row, column, old, new):
            return False
        self._area(row, column, old).clearContents(FORMULA)
        self._area(row, column, new).setArrayFormula(f"={text}")
        self._dynamic.add(address(row, column))
        if new != old:
            self.resized[address(row, column)] = span(row, column, new)
        return True

    def _is_one_value(self, cell: Any, text: str, tables: list[set[Any]]) -> bool:
        """Whether that is plain without measuring. `tables` has the corners given by the formulas in the text."""
        rest = self._without_calls(text)
        if rest == _CALL:
            value = cell.getDataArray()[0][0]
            return not any(value in corners for corners in tables)
        return not tables and not _SCALAR_TERM.sub("", rest)

    def _without_calls(self, text: str) -> str:
        """A formula without its quotations, and with a mark for each call of ours."""
        text = re.sub(r'"[^"]*"|\'[^\']*\'', "", text)
        while call := self._call.search(text):
            end, depth = call.end(), 1
            while depth and end < len(text):
                depth += {"(": 1, ")": -1}.get(text[end], 0)
                end += 1
            text = text[: call.start()] + _CALL + text[end:]
        return text

    def _has_room(self, row: int, column: int, old: tuple[int, int], new: tuple[int, int]) -> bool:
        if row + new[0] > self.sheet.Rows.Count or column + new[1] > self.sheet.Columns.Count:
            return False
        area = self._area(row, column, new)
        cursor = self.sheet.createCursorByRange(area)
        cursor.collapseToMergedArea()
        if area.getIsMerged() or cursor.RangeAddress != area.RangeAddress:
            return False
        taken = area.queryContentCells(CONTENT).RangeAddresses
        return all(block.EndRow < row + old[0] and block.EndColumn < column + old[1] for block in taken)

    def _area(self, row: int, column: int, shape: tuple[int, int]) -> Any:
        return self.sheet.getCellRangeByPosition(column, row, column + shape[1] - 1, row + shape[0] - 1)
