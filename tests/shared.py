"""Reference data that is not part of the project. Tests that read it are skipped where it is absent."""

from pathlib import Path

import pytest

FOLDER = Path(__file__).resolve().parents[2] / "shared"


def reference_text(relative):
    path = FOLDER / relative
    if not path.exists():
        pytest.skip(f"the reference data {relative} is absent")
    return path.read_text(encoding="utf-8")
