"""One of the processes of test_processes.py. Usage: writer.py DATABASE SEED with|without [ROUNDS]

It plays ROUNDS after each of two lines on its input.
With no ROUNDS it commits a few, begins one more, says so, and waits to be killed.
"""

import random
import sqlite3
import sys

import idemperm
from project import RANKS, window_query

database, seed, extension, *rounds = sys.argv[1:]
chance = random.Random(seed)
db = sqlite3.connect(database, isolation_level=None, timeout=120)
db.execute("PRAGMA synchronous = NORMAL")
if extension == "with":
    idemperm.load(db)


def write():
    key, points = chance.randrange(1, 600), chance.randrange(100)
    db.execute(
        chance.choice(
            [
                f"REPLACE INTO players VALUES ({key}, 'p{chance.randrange(600)}', {points})",
                f"INSERT OR IGNORE INTO players VALUES ({key}, 'p{key}', {points})",
                f"UPDATE players SET points = {points} WHERE id = {key}",
                f"UPDATE players SET points = (points + 7) % 100 WHERE id % 20 = {key % 20}",
                f"DELETE FROM players WHERE id = {key}",
            ]
        )
    )


def compare():
    if extension == "with":
        ranking = db.execute(f"SELECT id, {RANKS} FROM board ORDER BY id").fetchall()
        assert ranking == db.execute(window_query("players", "id", "points DESC")).fetchall()


def play_round():
    write()
    # A deferred BEGIN: a ranking that read before the first write would not wait for the lock.
    db.execute("BEGIN")
    write()
    db.execute("INSERT INTO commits VALUES (?)", [seed])
    db.execute("SAVEPOINT undone")
    write()
    compare()
    db.execute("ROLLBACK TO undone")
    db.execute("COMMIT")
    db.execute("BEGIN")
    compare()
    db.execute("COMMIT")


print("ready", flush=True)
sys.stdin.readline()
for _ in range(int(rounds[0]) if rounds else 20):
    play_round()

if rounds:
    sys.stdin.readline()
    for _ in range(int(rounds[0])):
        play_round()
else:
    db.execute("PRAGMA cache_size = 1")  # so that uncommitted pages reach the WAL file
    db.execute("BEGIN")
    db.execute("UPDATE players SET points = -1, name = name || hex(zeroblob(500))")
    print("in a transaction", flush=True)
    sys.stdin.readline()
