"""Computes the quantities that run along numbered indices, in floats and in compiled loops."""
