"""Real-world work: estimation on the user's history, business plans, and the studies of the models."""
