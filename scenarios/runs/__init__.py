"""The result of a command, its typed kinds, and the folder that stores it."""
