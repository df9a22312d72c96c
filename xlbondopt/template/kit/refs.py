"""References to cells, which print as a formula needs them."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from xlsxwriter.utility import quote_sheetname, xl_rowcol_to_cell


@dataclass(frozen=True)
class Ref:
    """A cell or a block of cells, counted from zero. In an f-string it is its address, with its sheet."""

    sheet: str
    row: int
    column: int
    height: int = 1
    width: int = 1
    fixed_row: bool = True
    fixed_column: bool = True

    @property
    def address(self) -> str:
        """Such as `E7` or `B9:C20`."""
        return self._corners(fixed_row=False, fixed_column=False)

    @property
    def bounds(self) -> tuple[int, int, int, int]:
        """First row, first column, last row, last column."""
        return self.row, self.column, self.row + self.height - 1, self.column + self.width - 1

    def __str__(self) -> str:
        return prefix(self.sheet) + self._corners(self.fixed_row, self.fixed_column)

    def __len__(self) -> int:
        return self.width if self.height == 1 else self.height

    def __getitem__(self, index: int) -> "Ref":
        """A cell of a row, or a row of anything taller. It is relative along the way that one would fill."""
        index = range(len(self))[index]
        if self.height == 1:
            return replace(self, column=self.column + index, width=1, fixed_column=False)
        return replace(self, row=self.row + index, height=1, fixed_row=False)

    def __iter__(self) -> Iterator["Ref"]:
        return (self[index] for index in range(len(self)))

    @property
    def fixed(self) -> "Ref":
        """The same place, as an absolute address."""
        return replace(self, fixed_row=True, fixed_column=True)

    def columns(self) -> list["Ref"]:
        """The block's columns, from the left."""
        return [replace(self, column=self.column + offset, width=1) for offset in range(self.width)]

    def through(self, last: "Ref") -> "Ref":
        """The block from this one's first cell to the other's last."""
        _, _, row, column = last.bounds
        return Ref(self.sheet, self.row, self.column, row - self.row + 1, column - self.column + 1)

    def _corners(self, fixed_row: bool, fixed_column: bool) -> str:
        top, left, bottom, right = self.bounds
        first = xl_rowcol_to_cell(top, left, fixed_row, fixed_column)
        last = xl_rowcol_to_cell(bottom, right, fixed_row, fixed_column)
        return first if first == last else f"{first}:{last}"


def prefix(sheet: str) -> str:
    """What stands before an address on another sheet."""
    return f"{quote_sheetname(sheet)}!"
