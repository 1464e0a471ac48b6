"""Fast sorting and ranking for SQLite. Call `load` on a connection of sqlite3 or apsw."""

import atexit
import os
import shutil
import sqlite3
import sys
import tempfile
from typing import Callable, Protocol, Union

__all__ = ["load", "loadable_path"]

_FILE = "idemperm" + {"win32": ".dll", "darwin": ".dylib"}.get(sys.platform, ".so")
_CANNOT_LOAD = (
    "this Python's SQLite was built without loadable extensions, so it cannot load idemperm. Use "
    "Debian's or Homebrew's Python, one built with --enable-loadable-sqlite-extensions, or apsw"
)

_copies: list[str] = []


class _Connection(Protocol):
    def enable_load_extension(self, enable: bool, /) -> None: ...
    def load_extension(self, path: str, /) -> None: ...


class _OlderApswConnection(Protocol):
    def enableloadextension(self, enable: bool, /) -> None: ...
    def loadextension(self, path: str, /) -> None: ...


def loadable_path() -> str:
    """Returns the absolute path of the loadable module."""
    return os.path.join(os.path.dirname(os.path.abspath(__file__)), _FILE)


def load(connection: Union[_Connection, _OlderApswConnection]) -> None:
    """Adds idemperm to a connection, and leaves the loading of extensions turned off.

    Raises sqlite3.NotSupportedError on a Python that cannot load extensions.
    """
    if hasattr(connection, "enable_load_extension") and hasattr(connection, "load_extension"):
        enable, load_file = connection.enable_load_extension, connection.load_extension
    elif hasattr(connection, "enableloadextension") and hasattr(connection, "loadextension"):
        enable, load_file = connection.enableloadextension, connection.loadextension
    elif isinstance(connection, sqlite3.Connection):
        raise sqlite3.NotSupportedError(_CANNOT_LOAD)
    else:
        raise TypeError(f"expected a connection of sqlite3 or apsw, not {type(connection).__name__}")
    enable(True)
    try:
        # A long-lived process may outlast its temporary files.
        paths = [loadable_path(), *filter(os.path.exists, _copies)]
        if not any(_try_file(load_file, path) for path in paths):
            load_file(_new_copy())
    finally:
        enable(False)


def _try_file(load_file: Callable[[str], None], path: str) -> bool:
    """One file serves one SQLite, and a process may hold several: apsw often brings its own."""
    try:
        load_file(path)
    except Exception as error:
        if "already serves another SQLite" in str(error):
            return False
        raise
    return True


def _new_copy() -> str:
    folder = tempfile.mkdtemp(prefix="idemperm-")
    atexit.register(_remove_copy, folder, os.getpid())
    path: str = shutil.copy(loadable_path(), folder)
    _copies.append(path)
    return path


def _remove_copy(folder: str, owner: int) -> None:
    if os.getpid() == owner:  # and not a forked child
        shutil.rmtree(folder, ignore_errors=True)
