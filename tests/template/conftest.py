import io

import pytest

from xlbondopt.template import write_workbook


@pytest.fixture(scope="session")
def built():
    """The evaluated template, and its file."""
    file = io.BytesIO()
    return write_workbook(file), file


@pytest.fixture(scope="session")
def template(built):
    return built[0]
