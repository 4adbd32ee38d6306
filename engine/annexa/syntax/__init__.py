"""From text to statements and expressions, as written."""
