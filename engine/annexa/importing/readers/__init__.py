"""Reads Word, Markdown and LaTeX into one neutral form."""
