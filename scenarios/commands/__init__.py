"""The commands of `alm`: each module here that defines `command` is one, under the module's name.

All are imported to build the help, so each imports numpy, pandas and the engine inside its function.
"""
