"""Why another program differs: the causes that reproduce its numbers, and the shared branches."""
