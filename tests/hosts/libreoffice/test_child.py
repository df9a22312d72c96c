"""The child process, as LibreOffice's Python drives it."""

import json
import sys

import pytest

from tests.hosts.libreoffice.books import CALL_CELLS, CALL_PRICE
from xlbondopt.hosts.libreoffice.inside import child as module
from xlbondopt.hosts.libreoffice.profile import server_command

REQUEST = {"name": "BONDOPT_BLACK", "cells": CALL_CELLS, "date1904": False}


@pytest.fixture
def settings(tmp_path):
    path = tmp_path / "python.json"
    path.write_text(json.dumps({"command": server_command()}))
    return path


@pytest.fixture
def child(settings):
    child = module.Child(settings)
    yield child
    child.stop()


def test_a_child_that_has_died_is_replaced_within_the_call(child):
    assert child.ask(REQUEST) == CALL_PRICE
    child._process.kill()
    assert child.ask(REQUEST) == CALL_PRICE
    assert child.ask(REQUEST | {"name": "GONE"}) == "#NAME?"


def test_a_batch_does_not_repeat_a_slow_call(child, settings):
    child.slow_answers = {}
    assert child.ask(REQUEST) == CALL_PRICE  # slow, since it starts Python
    child.stop()
    settings.unlink()
    assert child.ask(REQUEST) == CALL_PRICE
    with pytest.raises(module.Unavailable):
        child.ask(REQUEST | {"date1904": True})


def test_libreoffices_python_settings_and_working_folder_do_not_reach_it(child, tmp_path, monkeypatch):
    (tmp_path / "json.py").write_text("raise SystemExit")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONHOME", str(tmp_path))
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    assert child.ask(REQUEST) == CALL_PRICE


def test_a_broken_python_gives_its_reason_and_is_tried_again_only_after_a_pause(child, settings, monkeypatch):
    working = settings.read_text()
    settings.write_text(json.dumps({"command": [sys.executable, "-c", "import no_such_module"]}))
    with pytest.raises(module.Unavailable, match=r"no_such_module.*doctor"):
        child.ask(REQUEST)
    settings.write_text(working)
    with pytest.raises(module.Unavailable):
        child.ask(REQUEST)
    later = module.time.monotonic() + module.PAUSE_SECONDS
    monkeypatch.setattr(module.time, "monotonic", lambda: later)
    assert child.ask(REQUEST) == CALL_PRICE
