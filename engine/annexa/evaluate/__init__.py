"""Computes the values of a dossier."""
