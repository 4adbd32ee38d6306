"""Derivatives, as formulas and as the numbers of one dossier, and the bridge to sympy."""
