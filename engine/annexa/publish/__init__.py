"""Sets annexes and results for a reader."""
