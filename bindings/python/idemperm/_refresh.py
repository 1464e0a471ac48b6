"""Runs 'refresh' on every ranking."""

import contextlib
from typing import Any, Optional

from ._connections import Connection, driver_of, is_engine

# Every ranking has the column idemp_event, whatever its own name.
_COMMANDS = """SELECT printf('INSERT INTO "%w"."%w"(idemp_event) VALUES(''refresh'')', schema, name)
               FROM idemp_status"""


def refresh(connection: Connection) -> None:
    """Brings every ranking of every attached database up to date. The connection must have idemperm.

    Within a transaction the work is part of it, and otherwise it is committed. If a ranking cannot
    be refreshed, the others are, and then the driver's error is raised.
    """
    if not is_engine(connection):
        _refresh_all(driver_of(connection))
        return
    engine: Any = connection
    with contextlib.closing(engine.raw_connection()) as pooled:
        try:
            _refresh_all(pooled.dbapi_connection)
        finally:
            pooled.commit()  # for a driver that always has a transaction open


def _refresh_all(driver: Any) -> None:
    commands = _list_commands(driver)
    # Remaking one ranking's triggers changes the schema, which those before it must take up.
    _run_each(driver, commands)
    error = _run_each(driver, commands)
    if error:
        raise error


def _list_commands(driver: Any) -> list[str]:
    """Reads plain rows, whatever the application has asked its connection to make of them."""
    cursor = driver.cursor()
    if hasattr(cursor, "row_factory"):
        cursor.row_factory = None
    else:
        cursor.setrowtrace(lambda _, row: row)
    return [text.decode() if isinstance(text, bytes) else text for (text,) in cursor.execute(_COMMANDS)]


def _run_each(driver: Any, commands: list[str]) -> Optional[Exception]:
    """Returns the first error, but raises one that has cost the caller its transaction."""
    first: Optional[Exception] = None
    in_callers_transaction = _in_transaction(driver)
    for command in commands:
        try:
            if in_callers_transaction:
                driver.cursor().execute(command)
            else:
                _run_and_commit(driver, command)
        except Exception as error:
            if in_callers_transaction and not _in_transaction(driver):
                raise
            first = first or error
    return first


def _run_and_commit(driver: Any, command: str) -> None:
    """sqlite3 may begin a transaction before an INSERT, and leaves it open."""
    cursor = driver.cursor()
    try:
        cursor.execute(command)
        if _in_transaction(driver):
            cursor.execute("COMMIT")
    finally:
        if _in_transaction(driver):
            cursor.execute("ROLLBACK")


def _in_transaction(driver: Any) -> bool:
    return bool(driver.in_transaction if hasattr(driver, "in_transaction") else not driver.getautocommit())
