"""Sets formulas as mathematics: one layout, and a writer for each notation."""
