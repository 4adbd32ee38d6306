"""Reads case files, examples and weather files into a dossier."""
