"""The language server: a thin layer over the checks, for editors."""
