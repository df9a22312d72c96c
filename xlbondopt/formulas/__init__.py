"""Each formula declared once, and the engine that evaluates a call to it. Internal: programs use `xlbondopt.udfs`."""

from xlbondopt.formulas.catalog import FORMULAS
from xlbondopt.formulas.declaration import Formula
from xlbondopt.formulas.engine import evaluate

__all__ = ["FORMULAS", "Formula", "evaluate"]
