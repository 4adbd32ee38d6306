"""Reads a register of dossiers, evaluates it and writes the results."""
