"""Adds the module to a connection."""

import importlib
import sqlite3
from typing import Any

from ._connections import Connection, driver_of, is_engine
from ._module import load_module

_CANNOT_LOAD = (
    "this Python's SQLite was built without loadable extensions, so it cannot load idemperm. Use "
    "Debian's or Homebrew's Python, one built with --enable-loadable-sqlite-extensions, or apsw"
)


def load(connection: Connection) -> None:
    """Adds idemperm to a connection, and leaves the loading of extensions turned off.

    A SQLAlchemy engine adds it to every connection that it hands out from now on.
    Raises sqlite3.NotSupportedError on a Python that cannot load extensions.
    """
    if not is_engine(connection):
        _load_into(driver_of(connection))
        return
    event = importlib.import_module("sqlalchemy.event")
    if not event.contains(connection, "checkout", _on_checkout):
        event.listen(connection, "checkout", _on_checkout)


def _on_checkout(driver: Any, record: Any, proxy: object) -> None:
    """Unlike "connect", this event reaches connections that are already in the pool."""
    if "idemperm" not in record.info:  # which is emptied when the connection is replaced
        _load_into(driver)
        record.info["idemperm"] = True


def _load_into(driver: Any) -> None:
    if hasattr(driver, "enable_load_extension"):
        enable, load_file = driver.enable_load_extension, driver.load_extension
    elif hasattr(driver, "enableloadextension"):
        enable, load_file = driver.enableloadextension, driver.loadextension
    else:
        raise sqlite3.NotSupportedError(_CANNOT_LOAD)
    enable(True)
    try:
        load_module(load_file)
    finally:
        enable(False)
