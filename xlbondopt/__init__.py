"""Spreadsheet formulas for bond options and callable bonds. The formulas themselves are in `xlbondopt.udfs`."""

__version__ = "0.1.0"

__all__ = ["__version__"]
