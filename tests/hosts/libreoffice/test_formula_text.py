import pytest

from xlbondopt.hosts.libreoffice.formula_text import for_calc


@pytest.mark.parametrize(
    "stored",
    [
        "bond_price(",
        "[1]!BOND_PRICE(",
        "[12]!Bond_Price(",
        "_xludf.BOND_PRICE(",
        "[1]!_xludf.BOND_PRICE(",
        "_xldudf_BOND_PRICE(",
        "xlbondopt.xlam!BOND_PRICE(",
        r"'C:\Users\O''Neil, J\XLSTART\xlbondopt.xlam'!BOND_PRICE(",
    ],
)
def test_our_functions_get_their_plain_names(stored):
    assert for_calc(f"1+{stored}A1)", None) == "1+BOND_PRICE(A1)"


@pytest.mark.parametrize(
    "formula",
    [
        '"[1]!BOND_PRICE(,)"&"say ""bond_price("""',
        "[1]!OTHER(A1,,2)+_xludf.other()+MY_BOND_PRICE(,)+my.bond_price(,)",
        "'bond_price(,'!A1+[1]Sheet1!A1",
        "XLBONDOPT_VERSION( )",
        'BONDOPT_BLACK(1,2,3,4,5,,"delta")',
        "BOND_PRICE(IF(A1,,2),(A1,A2),{1,2;3,4},Bonds[[#This Row],[a,,b]],'a,,b'!A1, 2)",
    ],
)
def test_all_else_is_left_alone(formula):
    assert for_calc(formula, None) == formula


def test_a_skipped_argument_that_would_be_read_as_zero_becomes_blank():
    assert for_calc("SUM(,BONDOPT_BLACK(,2,3, ,5))", None) == 'SUM(,BONDOPT_BLACK("",2,3, "",5))'
    assert for_calc('OPTION_BLACKSCHOLES(1,2,3,4,5,,"dividend",)', None).endswith('5,,"dividend","")')


def test_a_spill_reference_becomes_its_range():
    ranges = {(None, "B2"): "B2:C9", ("It's", "A1"): "A1:A3"}
    formula = "SUM(_xlfn.ANCHORARRAY($B2),_xlfn.ANCHORARRAY('It''s'!A1))"
    assert for_calc(formula, lambda *key: ranges[key]) == "SUM($B$2:$C$9,'It''s'!$A$1:$A$3)"
