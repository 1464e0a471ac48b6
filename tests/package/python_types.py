"""For mypy --strict, against the installed package. An ignore that is not needed is an error."""

import sqlite3

import apsw
import idemperm

path: str = idemperm.loadable_path()
idemperm.load(sqlite3.connect(":memory:"))
idemperm.load(apsw.Connection(":memory:"))
idemperm.refresh(sqlite3.connect(":memory:"))
idemperm.load("app.db")  # type: ignore[arg-type]
