"""Reads a formula that is set in LaTeX."""
