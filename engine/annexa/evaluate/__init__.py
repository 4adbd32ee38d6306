"""One dossier under one annex: its values, conditions and findings."""
