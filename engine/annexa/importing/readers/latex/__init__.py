"""Reads a LaTeX file."""
