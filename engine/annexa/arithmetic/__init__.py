"""The rules of arithmetic, and the table of built-in functions."""
