"""Checks units without data, and leaves plain factors in the expressions."""
