"""What takes seconds to make, and is the same for every test."""

import functools
import io

from xlbondopt import template
from xlbondopt.hosts.excel import build


@functools.cache
def _template():
    file = io.BytesIO()
    return template.write_workbook(file), file.getvalue()


def calculated():
    return _template()[0]


def plain_workbook():
    return _template()[1]


workbook = functools.cache(build.build_workbook)
