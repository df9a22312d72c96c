"""The sheets. Each module's `build` describes one; the first sheet is built last, because it reports on the others."""

from xlbondopt.template.kit.sheet import Sheet
from xlbondopt.template.sheets import bac, equity, four_models, functions, start, tie_out, ust

_ORDER = (equity, four_models, ust, bac, tie_out, functions)


def build_sheets() -> list[Sheet]:
    """Every sheet, in the order of its tab."""
    sheets = [module.build().finish() for module in _ORDER]
    return [start.build(sheets).finish(), *sheets]
