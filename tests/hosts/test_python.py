"""The module as Python's sqlite3 uses it, and Ctrl-C in the shell, which needs a second process."""

import os
import random
import signal
import sqlite3
import subprocess
import threading
import unittest

MODULE = os.environ["IDEMPERM_MODULE"]
SHELL = os.environ["SQLITE3"]
ENDLESS = """CREATE VIEW endless AS WITH RECURSIVE s(x) AS (SELECT 1 UNION ALL SELECT x + 1 FROM s)
             SELECT x FROM s"""


class PythonHost(unittest.TestCase):
    def setUp(self):
        self.db = sqlite3.connect(":memory:")
        self.addCleanup(self.db.close)
        self.db.enable_load_extension(True)
        self.db.load_extension(MODULE)

    def test_ranks_as_python_sorts(self):
        keys = random.Random(1).choices([-(2**63), -1, 0, 7, 2**63 - 1], k=5000)
        self.db.execute("CREATE TABLE t(x)")
        self.db.executemany("INSERT INTO t VALUES(?)", [(key,) for key in keys])
        rows = self.db.execute("SELECT id, value FROM idemp_rank(?, ?)", ["t", "x"]).fetchall()
        self.assertEqual(rows, sorted(enumerate(keys, 1), key=lambda row: row[1]))

    def test_a_packed_list_is_bytes(self):
        (packed,) = self.db.execute("SELECT idemp_collect(value) FROM idemp_each('[2,1]')").fetchone()
        rows = self.db.execute("SELECT value FROM idemp_sort(?, ?)", [packed, None]).fetchall()
        self.assertEqual(rows, [(1,), (2,)])

    def test_an_error_is_an_exception(self):
        with self.assertRaisesRegex(sqlite3.OperationalError, "^idemp_median: .* 'né'"):
            self.db.execute("SELECT idemp_median('né')")

    def test_another_thread_interrupts(self):
        def interrupt_at_1000(x):
            if x == 1000:
                thread = threading.Thread(target=self.db.interrupt)
                thread.start()
                thread.join()
            return x

        self.db.create_function("watch", 1, interrupt_at_1000)
        self.db.execute(ENDLESS)
        self.db.execute("CREATE VIEW watched AS SELECT watch(x) AS x FROM endless")
        with self.assertRaisesRegex(sqlite3.OperationalError, "idemp_sort: interrupted"):
            self.db.execute("SELECT * FROM idemp_sort('watched', 'x')")

    @unittest.skipUnless(os.path.exists(SHELL), "needs the sqlite3 shell")
    def test_ctrl_c_in_the_shell(self):
        commands = [f".load '{MODULE}'", ENDLESS, ".trace stderr", "SELECT * FROM idemp_sort('endless', 'x')"]
        with subprocess.Popen([SHELL, ":memory:", *commands], stderr=subprocess.PIPE, text=True) as shell:
            next(line for line in shell.stderr if "_idemp_scan" in line)
            shell.send_signal(signal.SIGINT)
            self.assertIn("idemp_sort: interrupted", shell.stderr.read())


if __name__ == "__main__":
    unittest.main()
