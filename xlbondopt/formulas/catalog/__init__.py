"""The declarations, a module for each family. To add a formula, add it to its module's `FORMULAS`."""

from xlbondopt.formulas.catalog import (
    basket,
    bond_options,
    bonds,
    book,
    callables,
    curves,
    futures,
    helps,
    options,
    rate_options,
    shortrate,
    swaptions,
)

_FAMILIES = (options, swaptions, bonds, callables, curves, bond_options, futures, basket, rate_options, shortrate, book)

FORMULAS = {formula.name: formula for family in _FAMILIES for formula in family.FORMULAS}
FORMULAS.update({formula.name: formula for formula in helps.about(FORMULAS)})
