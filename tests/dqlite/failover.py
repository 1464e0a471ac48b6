"""A stored ranking outlives the leader of a dqlite cluster. Usage: failover.py idemperm_preload.so

A plain SQLite takes the same writes, so a lost write shows even if the ranking lost it too.
"""

import os
import signal
import sqlite3
import sys
import tempfile
import unittest

from cluster import Cluster

ORDER = "PARTITION BY league ORDER BY points DESC"
RANKING = "SELECT player, points, rank, dense_rank FROM board ORDER BY player"
WINDOW = f"""SELECT player, points, rank() OVER w, dense_rank() OVER w FROM scores
             WINDOW w AS ({ORDER}) ORDER BY player"""


def insert(first, last):
    return f"""WITH RECURSIVE s(i) AS (SELECT {first} UNION ALL SELECT i + 1 FROM s WHERE i < {last})
               REPLACE INTO scores SELECT i, 'league ' || (i % 3), i * {last} % 211 FROM s"""


class Failover(unittest.TestCase):
    def setUp(self):
        self.cluster = Cluster(PRELOAD, self.enterContext(tempfile.TemporaryDirectory()))
        self.addCleanup(self.cluster.stop)
        self.plain = sqlite3.connect(":memory:")
        self.addCleanup(self.plain.close)

    def write(self, *statements):
        for statement in statements:
            self.cluster.run(statement)
            self.plain.execute(statement)

    def expect_ranks(self):
        expected = ["|".join(map(str, row)) for row in self.plain.execute(WINDOW)]
        self.assertGreater(len(expected), 1000)
        for query in RANKING, WINDOW:
            self.assertTrue(self.cluster.run(query).splitlines() == expected, f"wrong rows from {query}")
        self.cluster.run("INSERT INTO board(board) VALUES('integrity-check')")

    def test_the_ranking_outlives_the_leader(self):
        self.cluster.start()
        self.write("CREATE TABLE scores(player INTEGER PRIMARY KEY, league TEXT, points)", insert(1, 1000))
        self.cluster.run(f"CREATE VIRTUAL TABLE board USING idemp_ranking(scores, '{ORDER}')")
        self.write(
            insert(900, 2000),
            "UPDATE scores SET points = points + 50 WHERE player % 7 = 0",
            "DELETE FROM scores WHERE player % 11 = 0",
        )
        self.expect_ranks()

        self.cluster.kill(self.cluster.run(".leader"))
        self.cluster.wait_for(".leader", lambda leader: leader in self.cluster.nodes)
        self.expect_ranks()

        self.write(
            insert(1900, 2500),
            "UPDATE scores SET league = 'league 0' WHERE player % 5 = 0",
            "DELETE FROM scores WHERE points < 20",
        )
        self.expect_ranks()


if __name__ == "__main__":
    PRELOAD = os.path.abspath(sys.argv.pop())
    signal.signal(signal.SIGTERM, lambda *_: sys.exit("terminated"))  # so that the nodes are stopped
    unittest.main()
