"""Writes an annex as a workbook with live formulas."""
