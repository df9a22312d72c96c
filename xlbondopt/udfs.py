"""Every formula as an xlwings function, which is also its face for Python programs.

A range is a list of rows, a date comes back as a serial number, and an error is its text, such as "#NUM!".
"""

from collections.abc import Callable
from inspect import Parameter, Signature
from typing import Any

import xlwings as xw

from xlbondopt.formulas import FORMULAS, Formula, evaluate

_OMITTED: Any = type("Omitted", (), {"__repr__": lambda _: "omitted"})()


def _function(formula: Formula) -> Callable[..., Any]:
    signature = Signature(
        [
            Parameter(
                slot.name, Parameter.POSITIONAL_OR_KEYWORD, default=_OMITTED if slot.optional else Parameter.empty
            )
            for slot in formula.slots
        ]
    )

    def function(*cells: Any, **named: Any) -> Any:
        if named:
            bound = signature.bind(*cells, **named)
            bound.apply_defaults()
            cells = bound.args
        count = len(cells)
        while count and cells[count - 1] is _OMITTED:
            count -= 1
        return evaluate(formula, [None if cell is _OMITTED else cell for cell in cells[:count]])

    function.__name__ = function.__qualname__ = formula.name
    function.__doc__ = formula.summary
    function.__signature__ = signature  # type: ignore[attr-defined]
    function.__annotations__ = {}  # xlwings would take type hints for converters
    for slot in formula.slots:
        xw.arg(slot.name, ndim=2, err_to_str=True, doc=slot.help)(function)
    return xw.func(function, category="Financial", call_in_wizard=False)


globals().update({name: _function(formula) for name, formula in FORMULAS.items()})

__all__ = list(FORMULAS)
