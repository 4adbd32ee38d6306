"""Builds documents: what they say, in no format in particular."""
