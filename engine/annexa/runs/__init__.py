"""Computes the quantities that run along numbered indices. A long run is in floats, by generated code."""
