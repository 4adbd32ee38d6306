"""What every stage shares: diagnostics, limits, and reading and writing text."""
