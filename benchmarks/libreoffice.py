"""A live recalculation in LibreOffice: a formula in each of many cells, against one formula over their range.

The peer is the same Black price written with Calc's own functions. Run: python benchmarks/libreoffice.py [ROWS]
"""

import math
import sys
import tempfile
import time
from pathlib import Path

import xlsxwriter

from xlbondopt.hosts.libreoffice.recalc import recalculate

D1 = "(LN(A{0}/B{0})/(D{0}*SQRT(C{0}))+D{0}*SQRT(C{0})/2)"
BUILT_IN = f"=EXP(-E{{0}}*C{{0}})*(A{{0}}*NORMSDIST({D1})-B{{0}}*NORMSDIST({D1}-D{{0}}*SQRT(C{{0}})))"
EACH_CELL = "=BONDOPT_BLACK(A{0},B{0},C{0},D{0},E{0})"
ONE_RANGE = "=BONDOPT_BLACK(A1:A{0},B1:B{0},C1:C{0},D1:D{0},E1:E{0})"


def measure(formula: str, rows: int) -> tuple[float, float, list[float]]:
    """Seconds calculating, seconds in all, and the prices."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "in.xlsx")
        with xlsxwriter.Workbook(path) as book:
            sheet = book.add_worksheet()
            for row in range(rows):
                sheet.write_row(row, 0, [95.98, 80 + 40 * row / rows, 0.5 + row % 10, 0.05 + row % 7 / 50, 0.0491])
                if formula != ONE_RANGE:
                    sheet.write_formula(row, 5, formula.format(row + 1))
            if formula == ONE_RANGE:
                sheet.write_array_formula(0, 5, rows - 1, 5, formula.format(rows))
        start = time.perf_counter()
        found = recalculate(path, seconds=900, values=True)
        return found.seconds, time.perf_counter() - start, [found.values["Sheet1", f"F{r + 1}"] for r in range(rows)]


def main(rows: int) -> None:
    """Print the table."""
    cases = {"Calc's own functions": BUILT_IN, "a formula in each cell": EACH_CELL, "one range": ONE_RANGE}
    results = {name: measure(formula, rows) for name, formula in cases.items()}
    start_up = measure(EACH_CELL, 1)[0]
    peer, _, expected = results["Calc's own functions"]
    print(f"{rows:,} prices. Starting Python takes {start_up:.2f} s, once, and is left out of our calculating.")
    print(f"{'':24}{'calculating':>12}{'a row':>10}{'to peer':>9}{'start to end':>14}")
    for name, (seconds, whole, prices) in results.items():
        if not all(math.isclose(*pair, abs_tol=1e-9) for pair in zip(prices, expected, strict=True)):
            sys.exit(f"The prices of {name} differ from the peer's.")
        net = seconds - (0 if prices is expected else start_up)
        print(f"{name:24}{net:10.2f} s{net / rows * 1e6:7.0f} µs{net / peer:8.0f}×{whole:12.1f} s")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 10_000)
