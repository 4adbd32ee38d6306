"""Joins the equations into quantities, and writes the annex."""
