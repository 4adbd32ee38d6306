"""A document for Word, with native equations and named styles."""
