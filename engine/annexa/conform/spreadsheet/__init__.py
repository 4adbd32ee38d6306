"""Runs cases through a spreadsheet that somebody else made, without changing it."""
