"""Checks the files of figures by their content, and makes them safe to put on a page."""
