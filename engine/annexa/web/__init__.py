"""The workbench in the browser, and the JSON API behind it."""
