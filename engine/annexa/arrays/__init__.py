"""Evaluates many dossiers at once in float64, with an exact second look near thresholds."""
