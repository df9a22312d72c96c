"""What the formulas receive from Calc and give back. One workbook holds every case, since each start takes seconds."""

import pytest

from tests.hosts.libreoffice.books import CALL, CALL_CELLS, CALL_PRICE, close, python, write_book
from xlbondopt.hosts.libreoffice.recalc import recalculate

pytestmark = pytest.mark.libreoffice

BAC = '42419,53220,0.047,95.8,1,"30/360",43344,0.135'
BAC_CELLS = (42419, 53220, 0.047, 95.8, 1, "30/360", 43344, 0.135)
INPUTS = {"A1": 0.135, "A3": "=1/0", "A4": "=NA()", "A5": "vol", "A6": '=""', "A7": -0.1, "A8": "13.5%", "A9": 0}
CHAIN = 600  # deeper than the 400 cells to which Calc calculates by recursion


def black(vol, tail=""):
    return f"=BONDOPT_BLACK(95.98,100,2.5325,{vol},0.0491{tail})"


def price(vol, *tail):
    return python("BONDOPT_BLACK", 95.98, 100, 2.5325, vol, 0.0491, *tail)


SCALARS = {
    "literals": (f"={CALL}", lambda: python("BONDOPT_BLACK", *CALL_CELLS)),
    "a reference": (black("A1"), lambda: price(0.135)),
    "a number as text": (black("A8"), lambda: price(0.135)),
    "a true zero": (black("A9"), lambda: price(0)),
    "an empty required cell": (black("A2"), "#VALUE!"),
    "an empty cell through IF": (black("IF(A1>0,A2)"), "#VALUE!"),
    "an empty cell through INDEX": (black("INDEX(A1:A3,2)"), "#VALUE!"),
    "empty text": (black("A6"), "#VALUE!"),
    "a skipped required argument": (black(""), "#VALUE!"),
    "too few arguments": ("=BONDOPT_BLACK(95.98,100)", "#VALUE!"),
    "a skipped optional argument": (black("A1", ',,"delta"'), lambda: price(0.135, None, "delta")),
    "an empty optional cell": (black("A1", ',A2,"delta"'), lambda: price(0.135, None, "delta")),
    "an empty setting": (f'=CALLABLE_OAY({BAC},"risk_free",A2)', lambda: python("CALLABLE_OAY", *BAC_CELLS)),
    "a skipped setting": (f'=CALLABLE_OAY({BAC},"risk_free",)', lambda: python("CALLABLE_OAY", *BAC_CELLS)),
    "a setting": (
        f'=CALLABLE_OAY({BAC},"risk_free",0.0261)',
        lambda: python("CALLABLE_OAY", *BAC_CELLS, "risk_free", 0.0261),
    ),
    "an unknown setting after many": (black("A1", ',"call"' + ",A2,A2" * 30 + ',"nonsense",1'), "#VALUE!"),
    "an error cell": (black("A3"), "#DIV/0!"),
    "another error cell": (black("A4"), "#N/A"),
    "an error expression": (black("1/0"), "#DIV/0!"),
    "an error of Calc's own": (black("A10"), "Err:502"),
    "an error as a setting": (f'=CALLABLE_OAY({BAC},"risk_free",A4)', "#N/A"),
    "why, of an error cell": (black("A3", ',"call","why"'), lambda: price("#DIV/0!", "call", "why")),
    "unreadable text": (black("A5"), "#VALUE!"),
    "out of range": (black("A7"), "#NUM!"),
    "a real error": (f"=ERROR.TYPE({black('A7')[1:]})", 6),
    "a date result": (f'=TEXT(CALLABLE_YTW({BAC.rpartition(",")[0]},"workout"),"yyyy-mm-dd")', "2045-09-15"),
    "lower case": (f"={CALL.lower()}", lambda: price(0.135)),
    "as Excel stores an add-in's": (f"=[1]!{CALL}", lambda: price(0.135)),
    "as Excel stores an unknown one": (f"=_xludf.{CALL}", lambda: price(0.135)),
}


@pytest.fixture(scope="module")
def values(tmp_path_factory):
    cells = INPUTS | {"A10": "=SQRT(-1)"} | {f"C{row}": case[0] for row, case in enumerate(SCALARS.values(), 1)}
    cells |= {"E1:E9": black("A1:A9"), "F1:F2": black("0.135/{1;0}"), "G1": black("G1"), "H1": 90, "I1": 110}
    cells |= {"H2:I3": "=BONDOPT_BLACK(95.98,H1:I1,2.5325,{0.1;0.2},0.0491)"}
    cells |= {f"K{row}": f"=BONDOPT_BLACK(K{row + 1}+2,1,0,0.1,0)" for row in range(1, CHAIN + 1)}
    cells |= {f"L{row}": "=NA()" if row % 2 else "=1/0" for row in range(1, 41)} | {"M1:M40": black("L1:L40")}
    cells |= {"N1": 0.1, "N3": "=NA()", "N700": 0.2, "O1:O700": black("N:N"), "P1": f"=ROWS({black('N:N')[1:]})"}
    cells |= {"R1": "1Y", "S1": 0.03, "R2": "10Y", "S2": 0.04, "T1": "=CURVE_RATE(R:S,5.5)", "T2": black("AA:XFD")}
    cells |= {"T3": "=BONDOPT_BLACK(95.98,H2:H3,2.5325,N:N,0.0491)", "T4": black("N701:N1048576")}
    found = recalculate(write_book(tmp_path_factory.mktemp("cells") / "in.xlsx", cells), seconds=200, values=True)
    return {address: value for (_, address), value in found.values.items()}


def test_the_published_call(values):
    assert values["C1"] == CALL_PRICE


@pytest.mark.parametrize("case", SCALARS)
def test_one_cell(values, case):
    expected = SCALARS[case][1]
    if callable(expected):
        expected = expected()
        assert not str(expected).startswith("#")
    assert values[f"C{list(SCALARS).index(case) + 1}"] == close(expected)


def test_each_row_of_a_range_has_its_own_value_blank_or_error(values):
    expected = [price(0.135), "", "#DIV/0!", "#N/A", "#VALUE!", "", "#NUM!", price(0.135), price(0)]
    assert [values[f"E{row}"] for row in range(1, 10)] == [close(value) for value in expected]


def test_many_errors_in_a_range_stay_themselves(values):
    assert [values[f"M{row}"] for row in range(1, 41)] == ["#N/A", "#DIV/0!"] * 20


def test_an_error_in_a_calculated_array_spoils_only_its_row(values):
    assert [values["F1"], values["F2"]] == [close(price(0.135)), "#DIV/0!"]


def test_a_column_against_a_row_gives_a_grid(values):
    for address, strike, vol in [("H2", 90, 0.1), ("I2", 110, 0.1), ("H3", 90, 0.2), ("I3", 110, 0.2)]:
        assert values[address] == close(python("BONDOPT_BLACK", 95.98, strike, 2.5325, vol, 0.0491))


def test_a_whole_column_ends_at_its_last_filled_row(values):
    assert [values[f"O{row}"] for row in (1, 2, 3, 699, 700)] == [close(price(0.1)), "", "#N/A", "", close(price(0.2))]
    assert (values["P1"], values["T4"]) == (700, "")


def test_whole_columns_as_a_table(values):
    assert values["T1"] == close(0.035)  # halfway between the curve's two points


def test_too_many_whole_columns_or_one_beside_a_short_range_are_refused(values):
    assert [values["T2"], values["T3"]] == ["#VALUE!"] * 2


def test_a_circular_reference_is_an_error(values):
    assert values["G1"] == "Err:522"


def test_a_long_chain_of_inputs_that_are_not_yet_calculated(values):
    """At expiry a call is worth forward less strike, so each link adds 1."""
    assert values["K1"] == close(CHAIN)


def test_a_1904_workbook_gives_the_same_price_and_its_own_serials(tmp_path):
    cells = {
        "A1": 42419 - 1462,
        "A2": 53220 - 1462,
        "B1": '=BOND_PRICE(A1,A2,0.047,0.05,100,2,1,"accrued")',
        "B2": '=BOND_PRICE(DATE(2016,2,19),DATE(2045,9,15),0.047,0.05,100,2,1,"accrued")',
        "B3": '=CALLABLE_YTW(A1,"2045-09-15",0.047,95.8,2,1,"2018-09-01","workout")',
    }
    found = recalculate(write_book(tmp_path / "in.xlsx", cells, date_1904=True), seconds=200, values=True).values
    accrued = 2.35 * 157 / 182  # from 15 September 2015 to 19 February 2016
    assert [found["Sheet1", cell] for cell in ("B1", "B2", "B3")] == [close(accrued), close(accrued), 53220 - 1462]
