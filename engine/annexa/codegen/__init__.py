"""The one code generator: turns formulas of the core into machine code, or else into Python."""
