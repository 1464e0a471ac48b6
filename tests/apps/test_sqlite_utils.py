"""`transform`, which makes a table again, from the library and from the command line."""

from project import Project, blocks


class SqliteUtils(Project):
    def test_the_manuals_examples(self):
        self.write_examples("sqlite-utils", "alter.py")
        self.assertEqual([self.python("alter.py")], blocks("sqlite-utils", "text"))
        self.assert_ranked("players")

        transform, refresh = blocks("sqlite-utils", "sh")[0].splitlines()
        self.command("sqlite-utils", "add-column", "game.db", "players", "name")
        self.add_players("players")
        self.assert_ranked("players")
        self.command("sh", "-c", transform)
        self.execute("UPDATE players SET points = points + 0.5 WHERE id % 3 = 0", extension=False)
        self.assert_ranked("players", following=False)
        self.command("sh", "-c", refresh)
        self.assert_ranked("players")
        self.add_players("players")
        self.assert_ranked("players")

    def test_columns_are_moved_renamed_and_dropped(self):
        self.execute("""CREATE TABLE players(id INTEGER PRIMARY KEY, name TEXT, points INTEGER, spare);
                        CREATE VIRTUAL TABLE board USING idemp_ranking(players, 'points DESC')""")
        self.add_players("players")
        changes = ["--drop", "spare", "--rename", "name", "nickname", "-o", "points", "-o", "id"]
        self.command("sqlite-utils", "transform", "game.db", "players", *changes)
        self.assert_ranked("players", following=False)
        self.execute("INSERT INTO board(board) VALUES('refresh')")
        self.execute("UPDATE players SET points = id % 13 WHERE id > 100", extension=False)
        self.assert_ranked("players")
