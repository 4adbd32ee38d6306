"""A document as PDF/A, set by Typst."""
