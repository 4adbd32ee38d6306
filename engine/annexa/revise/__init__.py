"""Compares two revisions of an annex: by meaning, and by their effect on a register."""
