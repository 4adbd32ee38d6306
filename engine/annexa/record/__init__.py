"""Writes an audit record, and holds one against today's formulas."""
