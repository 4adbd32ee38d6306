"""The page that sets each equation of a text beside ours."""
