"""Turns formulas into loops for numba. The source holds numbers and our own names, no text of an annex."""
