"""Finds what is wrong in an annex by analysis, with no dossier."""
