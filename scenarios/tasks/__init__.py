"""The public functions, in a module or a folder each. Every one gives a `Run`."""
