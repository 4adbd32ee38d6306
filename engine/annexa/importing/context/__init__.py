"""The equations of a text, with all that the words around them say."""
