"""Tests marked `libreoffice` are skipped without it, unless the environment says that they must run."""

import os

import pytest

from xlbondopt.hosts.libreoffice.locate import find_soffice

REQUIRE = "XLBONDOPT_REQUIRE_LIBREOFFICE"


def pytest_runtest_setup(item):
    if item.get_closest_marker("libreoffice") and find_soffice() is None:
        pytest.skip("LibreOffice is not installed")


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_runtest_makereport(item):
    report = yield
    skipped = report.skipped and not hasattr(report, "wasxfail")
    if skipped and os.environ.get(REQUIRE) and item.get_closest_marker("libreoffice"):
        report.outcome = "failed"
        report.longrepr = f"{REQUIRE} is set, so this test may not be skipped. {report.longrepr[-1]}"
    return report
