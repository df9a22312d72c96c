"""Arithmetic on a range in a plain formula. What is expected is each row's own call, as Excel 365 would make it."""

import openpyxl
import pytest
import xlsxwriter

from tests.hosts.libreoffice.books import close, edit_parts, python, write_book
from xlbondopt.cli import main
from xlbondopt.hosts.libreoffice.inside.ranges import exposed
from xlbondopt.hosts.libreoffice.recalc import recalculate
from xlbondopt.hosts.libreoffice.workbook import copy_for_calc

live = pytest.mark.libreoffice

FORWARDS, YIELDS, WEIGHTS = (95, 100, 105), (0.03, 0.04, 0.05), (1, 2, 3)
PRICES = [python("BONDOPT_BLACK", forward, 100, 1, 0.1, 0.04) for forward in FORWARDS]


def black(forward):
    return f"BONDOPT_BLACK({forward},100,1,0.1,0.04)"


def bond(rate):
    return f"BOND_PRICE(42419,53220,0.047,{rate},100,2,1)"


def weighted(shift):
    prices = (python("BOND_PRICE", 42419, 53220, 0.047, rate + shift, 100, 2, 1) for rate in YIELDS)
    return sum(weight * price for weight, price in zip(WEIGHTS, prices, strict=True))


RANGES = ["A1:A3+0", "ABS(A1:A3)", "Forwards*1", "Moved", "OFFSET(A1,0,0,3)+0", "INDEX(A1:B3,0,1)+0", "'Q 1'!A1:C1+0"]
ENTERED = {f"SUM({black(forwards)})": sum(PRICES) for forwards in RANGES} | {
    f"SUMPRODUCT(C1:C3,{bond('B1:B3+0.01')})": weighted(0.01),
    f"SUM(C1:C3*{bond('B1:B3')})": weighted(0),
    f"SUM(ROUND({black('A1:A3')},2))": sum(round(price, 2) for price in PRICES),
    black("SUM(A1:A3*1)/3"): PRICES[1],
}
UNTOUCHED = {
    f"SUM({black('A1:A3')})": sum(PRICES),
    black("MEDIAN(A1:A3)"): PRICES[1],
    black("VLOOKUP(100,A:B,1,0)"): PRICES[1],
    black("First*1"): PRICES[0],
    "A1:A3+0": 95,
    "SUM(A1:A3+0)": 95,
}
WARNED = {f"{black('A1')}*C1:C3": PRICES[0], black("A:A+0"): PRICES[0]}
CELLS = {formula: f"{chr(ord('F') + number)}1" for number, formula in enumerate(ENTERED | UNTOUCHED | WARNED)}


@pytest.fixture(scope="module")
def found(tmp_path_factory):
    path = tmp_path_factory.mktemp("intersection") / "in.xlsx"
    with xlsxwriter.Workbook(path) as book:
        sheet, other = book.add_worksheet(), book.add_worksheet("Q 1")
        for name, formula in {"Forwards": "$A$1:$A$3", "Moved": "$A$1:$A$3+0", "First": "$A$1"}.items():
            book.define_name(name, f"=Sheet1!{formula}")
        for column, numbers in enumerate((FORWARDS, YIELDS, WEIGHTS)):
            sheet.write_column(0, column, numbers)
        sheet.write_column("D1", [f"={black(f'$A$1:$A$3+0*C{row}')}" for row in (1, 2, 3)])
        sheet.write("E1", f"={black('A1:A3+0')}")
        for formula, address in CELLS.items():
            sheet.write(address, f"={formula}")
        other.write_row(0, 0, FORWARDS)
        other.write("A2", f"=SUM({black('A1:C1+0')})")
        other.protect()
    return recalculate(path, seconds=200, values=True)


@live
@pytest.mark.parametrize("formula", CELLS)
def test_a_formula_is_entered_as_an_array_left_alone_or_listed(found, formula):
    place = ("Sheet1", CELLS[formula])
    assert found.values[place] == close((ENTERED | UNTOUCHED | WARNED)[formula])
    assert (place in found.arrays, place in found.warnings) == (formula in ENTERED, formula in WARNED)


@live
def test_arithmetic_on_a_range_spills_as_the_range_does(found):
    assert [found.values["Sheet1", f"E{row}"] for row in (1, 2, 3)] == [close(price) for price in PRICES]
    assert (found.resized, found.errors) == ({("Sheet1", "E1"): "E1:E3"}, [])


@live
def test_copies_that_rely_on_intersection_keep_their_rows_and_are_listed(found):
    places = [("Sheet1", f"D{row}") for row in (1, 2, 3)]
    assert [found.values[place] for place in places] == [close(price) for price in PRICES]
    assert set(places) <= set(found.warnings)


@live
def test_a_protected_sheet_is_listed(found):
    assert "protected" in found.warnings["Q 1", "A2"]


@live
def test_a_plain_formula_that_excel_saved_keeps_its_meaning_with_a_warning(tmp_path, capsys):
    cells = {"A1": 95, "A2": 100, "A3": 105, "B2": f"=MAX({black('A1:A3+0')},0)"}
    source = edit_parts(write_book(tmp_path / "in.xlsx", cells), lambda _, xml: xml.replace(b'"4505"', b'"27328"'))
    assert main(["calc", str(source), "--out", str(tmp_path / "out.xlsx")]) == 0
    assert openpyxl.load_workbook(tmp_path / "out.xlsx", data_only=True).active["B2"].value == close(PRICES[1])
    said = capsys.readouterr().out
    assert "Warning: 1 formula may use just one cell of a range" in said
    assert "Sheet1!B2" in said


def test_openpyxl_is_not_taken_for_a_spreadsheet_program(tmp_path):
    openpyxl.Workbook().save(tmp_path / "in.xlsx")
    assert not copy_for_calc(tmp_path / "in.xlsx", tmp_path / "copy.xlsx", {}).from_spreadsheet


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("OURS(A1:A3;\"12:30\";$'a:b'.A1;{1;2};INDEX(B:B;MATCH(1;C:C;0))*2;T[[#This Row];[x]]+1)", []),
        ("SUM(OURS(OURS(A1:A3)))", []),
        ("OURS(VLOOKUP(A1:A3;B:C;2;0))", ["A1:A3"]),
        ('OURS(T[x]*2;INDIRECT("A1:A3")+1;Loop)', ["T[x]", "INDIRECT"]),
        ("ROUND(OURS(A1:A3);2)", ["OURS"]),
    ],
)
def test_the_text_shows_which_formulas_need_no_trial(formula, expected):
    assert [use.text for use in exposed(formula, {"OURS"}, {"LOOP": "Loop"})] == expected
