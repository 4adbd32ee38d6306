"""Compiles the formulas of an annex to machine code that computes several dossiers at a time."""
