"""Each translation in docs/leaderboard.md against a real Redis, on generated sets with ties."""

import os
import random
import re
import socket
import sqlite3
import subprocess
import tempfile
import time
import unittest
from pathlib import Path

PAGE = (Path(__file__).resolve().parents[2] / "docs/leaderboard.md").read_text("utf-8")
SECTION = PAGE.split("\n## From Redis\n")[1].split("\n## ")[0]
SCHEMA = re.search(r"^```sql\n(.*?)^```$", SECTION, re.M | re.S)[1]
TRANSLATIONS = re.findall(r"^\| `(.+?)` \| `(.+)` \|$", SECTION, re.M)

KEYS = ["a", "b", "empty"]
MEMBERS = ["", "7", "07", "10", "9", "ada", "Ada", "ada ", "é", "z", *(f"m{i}" for i in range(20))]
SCORES = [-2, -0.5, 0, 1, 1.5, 2, 1e15]


class Redis:
    """A server of our own, on a Unix socket only."""

    def __init__(self, test):
        folder = tempfile.TemporaryDirectory()
        test.addCleanup(folder.cleanup)
        path = os.path.join(folder.name, "socket")
        command = [os.environ["REDIS_SERVER"], "--port", "0", "--unixsocket", path, "--save", ""]
        server = subprocess.Popen(command, cwd=folder.name, stdout=subprocess.DEVNULL)
        test.addCleanup(server.wait)
        test.addCleanup(server.kill)
        while True:
            with socket.socket(socket.AF_UNIX) as connection:
                if connection.connect_ex(path) == 0:
                    self.stream = connection.makefile("rwb")
                    break
            test.assertIsNone(server.poll(), "redis-server ended")
            time.sleep(0.01)
        test.addCleanup(self.stream.close)

    def call(self, *words):
        """The reply as a list: of no values for nil, and of one for a number or a string."""
        self.stream.write(b"*%d\r\n" % len(words))
        for word in map(str.encode, words):
            self.stream.write(b"$%d\r\n%s\r\n" % (len(word), word))
        self.stream.flush()
        return self.read_reply()

    def read_reply(self):
        line = self.stream.readline().decode()
        if line[0] == ":":
            return [int(line[1:])]
        if line[0] == "$":
            size = int(line[1:])
            return [self.stream.read(size + 2)[:size].decode()] if size >= 0 else []
        if line[0] == "*":
            return [value for _ in range(int(line[1:])) for value in self.read_reply()]
        raise RuntimeError(line)


def make_arguments(rng):
    arguments = {"key": rng.choice(KEYS), "member": rng.choice(MEMBERS), "n": rng.randint(1, 40)}
    arguments.update({name: rng.choice(SCORES) for name in ("score", "min", "max")})
    arguments.update({name: rng.randrange(len(MEMBERS)) for name in ("start", "stop")})
    return arguments


class Translations(unittest.TestCase):
    def setUp(self):
        self.redis = Redis(self)
        self.db = sqlite3.connect(":memory:", isolation_level=None)
        self.addCleanup(self.db.close)
        self.db.enable_load_extension(True)
        self.db.load_extension(os.environ["IDEMPERM_MODULE"])
        self.db.executescript(SCHEMA)

    def compare(self, command, sql, arguments):
        """A query must give Redis' reply, and a write must leave Redis' set."""
        words = [re.sub(r":(\w+)", lambda name: str(arguments[name[1]]), word) for word in command.split()]
        reply = self.redis.call(*words)
        cursor = self.db.execute(sql, arguments)
        if cursor.description:
            self.assertEqual([value for (value,) in cursor], reply, words)
            return
        pairs = self.redis.call("ZREVRANGE", arguments["key"], "0", "-1", "WITHSCORES")
        rows = self.db.execute("SELECT member, score FROM z WHERE key = :key ORDER BY row_number", arguments)
        self.assertEqual(rows.fetchall(), list(zip(pairs[::2], map(float, pairs[1::2]))), words)

    def test_every_row_of_the_table(self):
        self.assertEqual(len(TRANSLATIONS), SECTION.count("\n| `"))
        self.assertGreaterEqual(len(TRANSLATIONS), 10)
        rng = random.Random(1)
        for _ in range(400):
            for command, sql in TRANSLATIONS:
                arguments = make_arguments(rng)
                if arguments["key"] != "empty" or not command.startswith(("ZADD", "ZINCRBY")):
                    self.compare(command, sql, arguments)


if __name__ == "__main__":
    unittest.main()
