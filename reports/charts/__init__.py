"""Charts: each is a description that can draw itself on an axis and give its data as a table."""
