"""From LaTeX to formulas."""
