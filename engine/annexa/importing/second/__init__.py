"""Adds the words of a text in a second language to an annex, and compares the formulas."""
