"""Django's own commands, on the manual's application."""

import json

from project import Project

SETTINGS = """
INSTALLED_APPS = ["game"]
DATABASES = {"default": {"ENGINE": "django.db.backends.sqlite3", "NAME": "game.db"}}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
"""

USE = """
import json
from django.db import connection, transaction
from django.db.models import F
from game.models import Player, Standing
from game.queries import rank_of, top_ten

Player.objects.bulk_create(Player(name=f"bulk {i}", points=i % 120) for i in range(200))
Player.objects.filter(points__lt=9).delete()
connection.close()  # as at the end of a request
with transaction.atomic():
    Player.objects.filter(points=50).update(points=F("points") + 60)
    ada = Player.objects.create(name="ada", points=1000)
    assert rank_of(ada) == 1
    ada.points = 110
    ada.save()
print(json.dumps({
    "ada": rank_of(ada),
    "top": [[row.player.name, row.rank] for row in top_ten()],
    "page": list(Standing.objects.values_list("player", flat=True)[200:220]),
    "count": Standing.objects.count(),
}))
"""

TESTS = """
import idemperm
from django.db import connection
from django.test import TestCase, TransactionTestCase
from .models import Player
from .queries import rank_of

class Cases:
    def test_once(self):
        players = [Player.objects.create(name="p", points=points) for points in (5, 9, 5)]
        idemperm.refresh(connection)
        self.assertEqual([rank_of(player) for player in players], [2, 1, 2])
    test_again = test_once

class RolledBack(Cases, TestCase): pass
class Flushed(Cases, TransactionTestCase): pass
"""


class Django(Project):
    def setUp(self):
        super().setUp()
        self.write("settings.py", SETTINGS)
        self.write("game/__init__.py", "")
        self.write_examples("Django", "game/apps.py", "game/models.py", "game/queries.py")
        self.manage("makemigrations", "game")
        self.write_examples("Django", "game/migrations/0002_board.py")
        self.manage("migrate")
        self.add_players("game_player")

    def manage(self, *arguments):
        return self.python("-m", "django", *arguments, "--settings=settings")

    def remake_table(self, old, new):
        before = self.root_page("game_player")
        self.edit("game/models.py", old, new)
        self.manage("makemigrations")
        self.manage("migrate")
        self.assertNotEqual(self.root_page("game_player"), before)

    def assert_queries(self):
        got = json.loads(self.manage("shell", "--verbosity=0", "--command", USE))
        rank = "rank() OVER (ORDER BY points DESC)"
        rows = self.query(f"SELECT id, name, {rank} FROM game_player ORDER BY 3, 1")
        expected = {
            "ada": max(row for row in rows if row[1] == "ada")[2],
            "top": [[name, rank] for _, name, rank in rows[:10]],
            "page": [row[0] for row in rows[200:220]],
            "count": len(rows),
        }
        self.assertEqual(got, expected)

    def test_migrations_forwards_and_backwards(self):
        points = "points = models.IntegerField()"
        for old, new in [
            ("max_length=40", "max_length=80, unique=True"),
            (points, f"{points}\n    level = models.IntegerField(db_default=1)"),
            (points, "points = models.FloatField()"),
        ]:
            self.remake_table(old, new)
            self.assert_ranked("game_player")
            self.add_players("game_player", 20)
            self.assert_ranked("game_player")
        self.assert_queries()
        self.assert_ranked("game_player")

        self.manage("migrate", "game", "0002")
        self.assert_ranked("game_player")
        self.manage("migrate", "game", "zero")
        tables = self.query("SELECT name FROM sqlite_master ORDER BY name")
        self.assertEqual(tables, [("django_migrations",), ("sqlite_sequence",)])

    def test_reads_are_right_with_no_refresh(self):
        self.edit("game/apps.py", "post_migrate.connect(refresh, sender=self)", "")
        self.remake_table("max_length=40", "max_length=80")
        self.assert_queries()
        self.assert_ranked("game_player", following=False)

    def test_the_applications_own_tests(self):
        self.remake_table("max_length=40", "max_length=80")
        self.write("game/tests.py", TESTS)
        self.assertIn("Found 4 test(s)", self.manage("test"))
