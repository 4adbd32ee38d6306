"""What the symbols of a text stand for: its legends, and the quantities that follow from them."""
