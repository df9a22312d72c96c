"""In a batch, a table takes the room that it needs, as it would in Excel."""

import pytest

from tests.hosts.libreoffice.books import CALL, CALL_CELLS, close, python, write_book
from xlbondopt.hosts.libreoffice.recalc import recalculate

pytestmark = pytest.mark.libreoffice

THREE = "BONDOPT_BLACK(95.98,$A$1:$A$3,2.5325,0.135,0.0491)"


@pytest.fixture(scope="module")
def found(tmp_path_factory):
    cells = {"A1": 90, "A2": 100, "A3": 110, "C1": f"={THREE}", "D1": f"=2*{THREE}", "E1": f"=SUM({THREE})"}
    cells |= {"F1": f"={THREE}", "F3": "mine", "G1:G2": f"={THREE}", "J1": "=SUM(C1:C3)"}
    cells |= {"L1": f'={CALL[:-1]},"call","all")'}
    dynamic = {"H1:H2": f"={THREE}", "I1:I5": f"={THREE}", "J2": "=SUM(_xlfn.ANCHORARRAY(H1))", "K1:K2": f"={CALL}"}
    oay = 'CALLABLE_OAY(42419,53206,0.047,95.8,1,0,43344,0.135,"risk_free",0.0261)'
    dynamic |= {"O1": f"=ROUND(100*{oay},3)", "P1": f"=ROUND({oay}*A1:A3,1)", "Q1": f"=IF(A1>0,{THREE})"}
    book = write_book(tmp_path_factory.mktemp("spills") / "in.xlsx", cells, dynamic=dynamic)
    return recalculate(book, seconds=200, values=True)


@pytest.fixture(scope="module")
def prices():
    return [python("BONDOPT_BLACK", 95.98, strike, 2.5325, 0.135, 0.0491) for strike in (90, 100, 110)]


def column(found, letter):
    return [
        found.values["Sheet1", f"{letter}{row}"] for row in range(1, 6) if ("Sheet1", f"{letter}{row}") in found.values
    ]


@pytest.mark.parametrize("letter", list("CHIQ"), ids=["plain", "too short", "too long", "inside IF"])
def test_a_formula_fills_the_range_of_its_result(found, prices, letter):
    assert column(found, letter) == [close(price) for price in prices]
    assert found.resized["Sheet1", f"{letter}1"] == f"{letter}1:{letter}3"


def test_arithmetic_on_a_table_spills_and_its_sum_does_not(found, prices):
    assert column(found, "D") == [close(2 * price) for price in prices]
    assert column(found, "E") == [close(sum(prices))]


def test_a_dynamic_array_shrinks_to_one_value(found, prices):
    assert column(found, "K") == [close(prices[1])]


def test_one_value_stays_one_and_spills_when_multiplied_by_a_range(found):
    """The BAC bond's option-adjusted yield is 4.543% in Coleman's slides."""
    assert column(found, "O") == [close(4.543)]
    assert column(found, "P") == [close(4.1), close(4.5), close(5.0)]


def test_a_fixed_array_keeps_its_range(found, prices):
    assert column(found, "G") == [close(price) for price in prices[:2]]


def test_formulas_that_read_a_spill_see_all_of_it(found, prices):
    assert column(found, "J") == [close(sum(prices))] * 2


def test_a_labelled_table_spills(found):
    table = python("BONDOPT_BLACK", *CALL_CELLS, "call", "all")
    assert found.resized["Sheet1", "L1"] == f"L1:M{len(table)}"
    assert found.values["Sheet1", f"L{len(table)}"] == table[-1][0]


def test_a_table_without_room_overwrites_nothing_and_is_reported(found):
    assert column(found, "F")[1:] == ["mine"]
    [error] = found.errors
    assert (error.address, error.error) == ("F1", "#SPILL!")
    assert "F1:F3" in error.reason
