"""An application in a folder of its own, made from the examples of docs/frameworks.md."""

import contextlib
import os
import re
import sqlite3
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

import idemperm

ROOT = Path(__file__).resolve().parents[2]
PAGE = (ROOT / "docs/frameworks.md").read_text("utf-8")
RANKS = "row_number, rank, dense_rank, percent_rank, cume_dist"


def section(heading):
    return PAGE.split(f"\n## {heading}\n")[1].split("\n## ")[0]


def blocks(heading, language):
    return re.findall(rf"^```{language}\n(.*?)^```$", section(heading), re.M | re.S)


def window_query(table, key, order, partition=None):
    """What `SELECT key, RANKS` on a ranking must give, in the order of the key."""
    within = f"PARTITION BY {partition}" if partition else ""
    return f"""SELECT {key}, row_number() OVER ({within} ORDER BY {order}, {key}), rank() OVER w,
                      dense_rank() OVER w, percent_rank() OVER w, cume_dist() OVER w
               FROM {table} WINDOW w AS ({within} ORDER BY {order}) ORDER BY {key}"""


class Project(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)
        self.database = self.folder / "game.db"

    def write(self, name, text):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)

    def write_examples(self, heading, *names):
        """An example's first line is a comment that names its file."""
        examples = {code.split("\n")[0].removeprefix("# "): code for code in blocks(heading, "python")}
        for name in names:
            self.write(name, examples[name])

    def edit(self, name, old, new):
        text = (self.folder / name).read_text()
        self.assertIn(old, text)
        self.write(name, text.replace(old, new))

    def command(self, *words):
        # A file may be edited twice in a second, which would leave its bytecode stale.
        environment = {**os.environ, "PYTHONDONTWRITEBYTECODE": "1"}
        result = subprocess.run(words, cwd=self.folder, env=environment, capture_output=True, text=True)
        self.assertEqual(result.returncode, 0, f"{words}\n{result.stdout}{result.stderr}")
        return result.stdout

    def python(self, *arguments):
        return self.command(sys.executable, *arguments)

    def connect(self, extension=True):
        db = sqlite3.connect(self.database, isolation_level=None, timeout=120)
        if extension:
            idemperm.load(db)
        return contextlib.closing(db)

    def execute(self, script, extension=True):
        with self.connect(extension) as db:
            db.executescript(script)

    def query(self, sql):
        with self.connect() as db:
            return db.execute(sql).fetchall()

    def add_players(self, table, count=300):
        """Writes as a program without the extension would."""
        self.execute(
            f"""WITH RECURSIVE s(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM s LIMIT {count})
                INSERT INTO {table}(name, points)
                SELECT 'p' || (i + (SELECT coalesce(max(id), 0) FROM {table})), i * 37 % 101 FROM s""",
            extension=False,
        )

    def root_page(self, table):
        """It changes when the table is made again."""
        return self.query(f"SELECT rootpage FROM sqlite_master WHERE name = '{table}'")

    def assert_ranked(self, table, following=True, order="points DESC"):
        expected = self.query(window_query(table, "id", order))
        self.assertTrue(expected)
        self.assertEqual(self.query(f"SELECT id, {RANKS} FROM board ORDER BY id"), expected)
        self.assertEqual(self.query("SELECT following FROM idemp_status"), [(following,)])
        if following:
            self.execute("BEGIN; INSERT INTO board(board) VALUES('integrity-check'); ROLLBACK")
