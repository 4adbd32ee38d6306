"""What a text says of its symbols."""
