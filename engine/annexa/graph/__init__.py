"""Joins the checked quantities into one dependency graph."""
