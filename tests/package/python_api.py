"""The installed Python package."""

import ctypes
import importlib.metadata
import os
import sqlite3
import subprocess
import sys
import tempfile
import unittest

import apsw
import idemperm

VERSION = importlib.metadata.version("idemperm")
RANKS = "SELECT id, rank FROM idemp_rank('[30,10,30]')"
EXPECTED = [(2, 1), (1, 2), (3, 2)]


def python(*arguments, **options):
    return subprocess.check_output([sys.executable, *arguments], text=True, **options)


def beside_another_sqlite():
    """Gives the module to a private copy of SQLite, as a wheel of apsw would, and then to sqlite3."""
    with open("/proc/self/maps") as maps:
        library = next(line.split()[-1] for line in maps if "/libsqlite3" in line)
    with open(library, "rb") as original, tempfile.NamedTemporaryFile() as copy:
        copy.write(original.read())
        copy.flush()
        other = ctypes.CDLL(copy.name, os.RTLD_DEEPBIND)
    db = ctypes.c_void_p()
    assert other.sqlite3_open(b":memory:", ctypes.byref(db)) == 0
    assert other.sqlite3_enable_load_extension(db, 1) == 0
    assert other.sqlite3_load_extension(db, idemperm.loadable_path().encode(), None, None) == 0
    for connection in [sqlite3.connect(":memory:") for _ in range(3)]:
        idemperm.load(connection)
        assert connection.execute(RANKS).fetchall() == EXPECTED
    print(len(os.listdir(tempfile.gettempdir())))


class Package(unittest.TestCase):
    def test_loads_and_turns_loading_off(self):
        for connect in sqlite3.connect, apsw.Connection:
            with self.subTest(connect):
                db = connect(":memory:")
                idemperm.load(db)
                idemperm.load(db)
                self.assertEqual(list(db.cursor().execute(RANKS)), EXPECTED)
                with self.assertRaisesRegex(Exception, "not authorized"):
                    db.cursor().execute("SELECT load_extension(?)", [idemperm.loadable_path()])

    def test_a_failure_turns_loading_off(self):
        class Failing(sqlite3.Connection):
            def load_extension(self, path):
                super().load_extension(path + ".missing")

        db = Failing(":memory:")
        with self.assertRaisesRegex(sqlite3.OperationalError, "missing"):
            idemperm.load(db)
        with self.assertRaisesRegex(sqlite3.OperationalError, "not authorized"):
            sqlite3.Connection.load_extension(db, idemperm.loadable_path())

    def test_a_python_that_cannot_load(self):
        class Unable(sqlite3.Connection):
            @property
            def enable_load_extension(self):
                raise AttributeError

        with self.assertRaisesRegex(sqlite3.NotSupportedError, "--enable-loadable-sqlite-extensions"):
            idemperm.load(Unable(":memory:"))

    def test_what_is_not_a_connection(self):
        with self.assertRaisesRegex(TypeError, "not Cursor"):
            idemperm.load(sqlite3.connect(":memory:").cursor())

    @unittest.skipUnless(sys.platform == "linux", "reads /proc")
    def test_a_second_sqlite_gets_one_copy_until_exit(self):
        with tempfile.TemporaryDirectory() as folder:
            script = "import python_api; python_api.beside_another_sqlite()"
            copies = python("-c", script, cwd=os.path.dirname(__file__), env={**os.environ, "TMPDIR": folder})
            self.assertEqual(copies, "1\n")
            self.assertEqual(os.listdir(folder), [])

    @unittest.skipUnless(sys.platform == "linux", "needs a shell that can load")
    def test_the_shell_loads_the_printed_path(self):
        path = python("-m", "idemperm").strip()
        self.assertEqual(path, idemperm.loadable_path())
        self.assertTrue(path.startswith(sys.prefix))
        shell = ["sqlite3", "-init", os.devnull, ":memory:", f".load '{path}'", "SELECT idemp_version()"]
        self.assertEqual(subprocess.check_output(shell, text=True).strip(), VERSION)


class Refresh(unittest.TestCase):
    def open(self, connect=sqlite3.connect, **options):
        """Three rankings, in two databases, whose tables were made again."""
        db = connect(":memory:", **options)
        self.addCleanup(db.close)
        idemperm.load(db)
        for statement in [
            """ATTACH ':memory:' AS "a ""b" """,
            "CREATE TABLE t(id INTEGER PRIMARY KEY, x INTEGER)",
            "CREATE VIRTUAL TABLE up USING idemp_ranking(t, 'x')",
            "CREATE VIRTUAL TABLE down USING idemp_ranking(t, 'x DESC')",
            """CREATE TABLE "a ""b".u(id INTEGER PRIMARY KEY, x INTEGER)""",
            """CREATE VIRTUAL TABLE "a ""b"."it's ""odd" USING idemp_ranking(u, 'x')""",
            "DROP TABLE t",
            "DROP TABLE u",
            "CREATE TABLE t(id INTEGER PRIMARY KEY, x INTEGER)",
            """CREATE TABLE "a ""b".u(id INTEGER PRIMARY KEY, x INTEGER)""",
        ]:
            db.cursor().execute(statement)
        self.assertEqual(self.following(db), [])
        return db

    def following(self, db):
        rows = db.cursor().execute("SELECT name FROM idemp_status WHERE following")
        return sorted(name for (name,) in rows)

    def test_outside_a_transaction_it_commits(self):
        for db in self.open(), self.open(isolation_level=None), self.open(apsw.Connection):
            idemperm.refresh(db)
            db.cursor().execute("BEGIN")  # which fails within a transaction
            self.assertEqual(self.following(db), ["down", "it's \"odd", "up"])

    def test_within_a_transaction_it_joins(self):
        for db in self.open(), self.open(isolation_level=None), self.open(apsw.Connection):
            db.cursor().execute("BEGIN")
            idemperm.refresh(db)
            self.assertEqual(len(self.following(db)), 3)
            db.cursor().execute("ROLLBACK")
            self.assertEqual(self.following(db), [])

    def test_a_broken_ranking_does_not_stop_the_others(self):
        for table, others in ("t", ["it's \"odd"]), ("u", ["down", "up"]):
            for in_transaction in False, True:
                db = self.open()
                db.execute("BEGIN" if in_transaction else "")
                db.execute(f"DROP TABLE {table}")
                with self.assertRaisesRegex(sqlite3.DatabaseError, rf"\b{table}\b"):
                    idemperm.refresh(db)
                self.assertEqual(db.in_transaction, in_transaction)
                self.assertEqual(self.following(db), others)

    def test_it_stops_when_the_transaction_is_lost(self):
        def interrupt_the_first(statement):
            if "'refresh')" in statement and not seen:
                seen.append(statement)
                db.interrupt()

        db, seen = self.open(), []
        db.execute("BEGIN")
        db.set_trace_callback(interrupt_the_first)
        with self.assertRaisesRegex(sqlite3.OperationalError, "interrupt"):
            idemperm.refresh(db)
        self.assertFalse(db.in_transaction)
        self.assertEqual(self.following(db), [])

    def test_the_applications_factories_do_not_matter(self):
        db = self.open()
        db.row_factory, db.text_factory = lambda cursor, row: {"row": row}, bytes
        idemperm.refresh(db)
        db.row_factory = None
        self.assertEqual(len(self.following(db)), 3)

        db = self.open(apsw.Connection)
        db.setrowtrace(lambda cursor, row: {"row": row})
        idemperm.refresh(db)
        db.setrowtrace(None)
        self.assertEqual(len(self.following(db)), 3)


if __name__ == "__main__":
    unittest.main()
