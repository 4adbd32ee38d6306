"""What the words around an equation say of it."""
