"""Filters for Alembic's autogenerate, which would otherwise drop the tables of each ranking."""

import importlib
import inspect
import re
from typing import Any, Mapping, Optional

_RANKING = re.compile(r"""\bUSING(\s|/\*.*?\*/|--[^\n]*\n)*["'`\[]?idemp_ranking\b""", re.I | re.S)
# Only a ranking made in format 1 has a table NAME_columns. Beside any other, it is the user's.
_FORMAT_1_COLUMNS = "name TEXT, affinity TEXT, collation TEXT, key_collation TEXT)"


def include_object(item: Any, name: Optional[str], kind: str, reflected: bool, compare_to: object) -> bool:
    """For `context.configure`: false for a ranking and its tables, and true for all else.

    Alembic reflects a table before it asks, so the connection must have idemperm.
    """
    return kind != "table" or not _belongs_to_ranking(item.schema, name)


def include_name(name: Optional[str], kind: str, parent_names: Mapping[Any, Optional[str]]) -> bool:
    """As `include_object`, but asked before a table is reflected, so that idemperm need not be loaded."""
    return kind != "table" or not _belongs_to_ranking(parent_names.get("schema_name"), name)


def _belongs_to_ranking(schema: Optional[str], table: Optional[str]) -> bool:
    connection = _compared_connection()
    if connection.dialect.name != "sqlite":
        return False
    quoted = connection.dialect.identifier_preparer.quote_identifier(schema or "main")
    query = f"SELECT name, sql FROM {quoted}.sqlite_master WHERE type = 'table'"
    definitions = {name: sql for name, sql in connection.exec_driver_sql(query)}
    for name, sql in definitions.items():
        if sql.startswith("CREATE VIRTUAL TABLE") and _RANKING.search(sql):
            if table in (name, f"{name}_nodes", f"{name}_state", f"idemp_{name}_log"):
                return True
            if table == f"{name}_columns" and definitions.get(table, "").endswith(_FORMAT_1_COLUMNS):
                return True
    return False


def _compared_connection() -> Any:
    """A name does not say whose table it is, and Alembic gives its filters no connection.

    Their caller has one. `alembic.context` would serve only within env.py, and not `compare_metadata`.
    """
    context_type = importlib.import_module("alembic.autogenerate.api").AutogenContext
    frame = inspect.currentframe()
    while frame:
        caller = frame.f_locals.get("self")
        if isinstance(caller, context_type):
            return caller.connection
        frame = frame.f_back
    raise RuntimeError("idemperm's filters work only when Alembic's autogenerate calls them")
