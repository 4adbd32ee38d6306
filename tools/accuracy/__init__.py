"""Measures the importer against annexes that were encoded by hand."""
