"""`python -m idemperm` prints the module's path, for the shell's `.load`."""

from . import loadable_path

print(loadable_path())
