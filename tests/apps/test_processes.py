"""Four processes write to one WAL file. Two lack the extension, and one is killed in a transaction."""

import signal
import sys
from pathlib import Path
from subprocess import PIPE, Popen

from project import Project

WRITER = Path(__file__).with_name("writer.py")
ROUNDS = 150


class Processes(Project):
    def start(self, seed, extension, *rounds):
        command = [sys.executable, "-B", WRITER, self.database, str(seed), extension, *map(str, rounds)]
        process = Popen(command, stdin=PIPE, stdout=PIPE, text=True, bufsize=1)
        self.addCleanup(process.communicate)
        self.addCleanup(process.kill)
        self.assertEqual(process.stdout.readline(), "ready\n")
        return process

    def run_four(self, killed, others):
        self.execute("""PRAGMA journal_mode = WAL;
                        CREATE TABLE players(id INTEGER PRIMARY KEY, name TEXT UNIQUE, points INTEGER);
                        CREATE TABLE commits(seed INTEGER);
                        CREATE VIRTUAL TABLE board USING idemp_ranking(players, 'points DESC')""")
        self.add_players("players")
        victim = self.start(0, killed)
        survivors = [self.start(seed, extension, ROUNDS) for seed, extension in enumerate(others, 1)]
        for process in victim, *survivors:
            process.stdin.write("start\n")

        self.assertEqual(victim.stdout.readline(), "in a transaction\n")
        # The others have half of their rounds left, and now wait for the lock that it holds.
        for process in survivors:
            process.stdin.write("go on\n")
        victim.kill()
        self.assertEqual(victim.wait(), -signal.SIGKILL)
        self.assertEqual([process.wait() for process in survivors], [0, 0, 0])

        commits = self.query("SELECT seed, count(*) FROM commits GROUP BY seed")
        self.assertEqual(commits, [(0, 20), (1, 2 * ROUNDS), (2, 2 * ROUNDS), (3, 2 * ROUNDS)])
        self.assertEqual(self.query("SELECT * FROM players WHERE points < 0"), [])
        self.assert_ranked("players")
        self.execute("INSERT INTO board(board) VALUES('refresh')")
        self.assertEqual(self.query("SELECT pending, problem FROM idemp_status"), [(0, None)])
        self.assert_ranked("players")
        self.assertEqual(self.query("PRAGMA integrity_check"), [("ok",)])

    def test_a_writer_with_the_extension_is_killed(self):
        self.run_four("with", ["with", "without", "without"])

    def test_a_writer_without_it_is_killed(self):
        self.run_four("without", ["with", "with", "without"])
