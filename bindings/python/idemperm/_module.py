"""The loadable module, and the copies of it that further SQLites need."""

import atexit
import os
import shutil
import sys
import tempfile
from typing import Callable

_FILE = "idemperm" + {"win32": ".dll", "darwin": ".dylib"}.get(sys.platform, ".so")

_copies: list[str] = []


def loadable_path() -> str:
    """Returns the absolute path of the loadable module."""
    return os.path.join(os.path.dirname(os.path.abspath(__file__)), _FILE)


def load_module(load_file: Callable[[str], None]) -> None:
    # A long-lived process may outlast its temporary files.
    paths = [loadable_path(), *filter(os.path.exists, _copies)]
    if not any(_try_file(load_file, path) for path in paths):
        load_file(_new_copy())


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
