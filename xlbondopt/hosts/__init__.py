"""The spreadsheet programs that run the formulas."""
