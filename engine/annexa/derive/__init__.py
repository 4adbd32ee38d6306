"""Algebra on the equations, through sympy."""
