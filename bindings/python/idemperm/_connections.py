"""What counts as a connection. Each kind is known by its shape, so that no framework is imported."""

import sqlite3
from typing import Any, Protocol, Union


class _Driver(Protocol):
    def enable_load_extension(self, enable: bool, /) -> None: ...
    def load_extension(self, path: str, /) -> None: ...


class _OlderApsw(Protocol):
    def enableloadextension(self, enable: bool, /) -> None: ...
    def loadextension(self, path: str, /) -> None: ...


class _SqlAlchemyEngine(Protocol):
    def raw_connection(self) -> object: ...


class _SqlAlchemyConnection(Protocol):
    def exec_driver_sql(self, statement: str, /) -> object: ...


class _Django(Protocol):
    def ensure_connection(self) -> None: ...


class _SqliteUtils(Protocol):
    @property
    def conn(self) -> object: ...


Connection = Union[_Driver, _OlderApsw, _SqlAlchemyEngine, _SqlAlchemyConnection, _Django, _SqliteUtils]


def is_engine(connection: Any) -> bool:
    if not hasattr(connection, "raw_connection"):
        return False
    if connection.dialect.name != "sqlite" or connection.dialect.is_async:
        dialect = f"{connection.dialect.name}+{connection.dialect.driver}"
        raise TypeError(f"expected an engine of SQLite that is not asynchronous, not of {dialect}")
    return True


def driver_of(connection: Any) -> Any:
    """Returns the connection of sqlite3 or apsw that is, or lies under, anything but an engine."""
    if hasattr(connection, "exec_driver_sql"):
        driver = connection.connection.dbapi_connection
    elif hasattr(connection, "ensure_connection"):
        connection.ensure_connection()
        driver = connection.connection
    else:
        driver = connection if _is_driver(connection) else getattr(connection, "conn", connection)
    if not _is_driver(driver):
        raise TypeError(
            "expected a SQLite connection of sqlite3, apsw, SQLAlchemy, Django or sqlite-utils, "
            f"not {type(driver).__name__}"
        )
    return driver


def _is_driver(connection: object) -> bool:
    can_load = hasattr(connection, "load_extension") or hasattr(connection, "loadextension")
    return can_load or isinstance(connection, sqlite3.Connection)
