"""The analysis of change (analyse de mouvement): from one closing to the next, one cause at a time."""
