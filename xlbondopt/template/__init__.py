"""The template workbook: its sheets are described in `sheets`, evaluated by `engine` and saved by `writer`."""

from collections.abc import Mapping
from dataclasses import replace

from xlbondopt.template import engine, writer
from xlbondopt.template.engine import Calculated, Caller
from xlbondopt.template.kit.sheet import Content
from xlbondopt.template.sheets import build_sheets
from xlbondopt.template.writer import Customise, Target


def calculate(inputs: Mapping[str, Content] | None = None, call: Caller | None = None) -> Calculated:
    """Evaluate the template. `inputs` changes cells by their defined names; `call(name, cells)` replaces the add-in."""
    sheets = build_sheets()
    places = {name: (sheet, place) for sheet in sheets for name, place in sheet.names.items()}
    for name, content in (inputs or {}).items():
        sheet, place = places[name]
        sheet.cells[place.row, place.column] = replace(sheet.cells[place.row, place.column], content=content)
    return engine.run(sheets, call)


def write_workbook(
    target: Target, customise: Customise | None = None, *, inputs: Mapping[str, Content] | None = None
) -> Calculated:
    """Evaluate the template and save it. `customise` is given the XlsxWriter workbook just before it closes."""
    calculated = calculate(inputs)
    writer.write(target, calculated, customise)
    return calculated
