"""A dossier's members and values, and what a quantity can come out as."""
