"""Evaluates one formula for one member, in exact fractions."""
