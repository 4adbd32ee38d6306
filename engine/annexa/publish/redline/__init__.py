"""The differences between two revisions as a document, with what goes struck and what comes underlined."""
