"""Fast sorting and ranking for SQLite. Call `load` on each connection, and `refresh` after a migration."""

from ._alembic import include_name, include_object
from ._load import load
from ._module import loadable_path
from ._refresh import refresh

__all__ = ["include_name", "include_object", "load", "loadable_path", "refresh"]
