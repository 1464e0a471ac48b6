"""SQLAlchemy's engines and connections, and Alembic's own commands on the manual's application."""

import shutil
import sqlite3

import idemperm
import sqlalchemy
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from project import ROOT, Project

HEADING = "SQLAlchemy and Alembic"
PLAYERS = "CREATE TABLE players(id INTEGER PRIMARY KEY, name TEXT, points INTEGER);"
BOARD = "CREATE VIRTUAL TABLE board USING idemp_ranking(players, 'points DESC');"


class WithEngine(Project):
    def engine(self, **options):
        engine = sqlalchemy.create_engine(f"sqlite:///{self.database}", **options)
        self.addCleanup(engine.dispose)
        return engine


class Connections(WithEngine):
    def lose_triggers(self):
        self.execute(f"DROP TABLE players; {PLAYERS}", extension=False)
        self.add_players("players")
        self.assert_ranked("players", following=False)

    def setUp(self):
        super().setUp()
        self.execute(PLAYERS + BOARD)
        self.lose_triggers()

    def assert_loaded(self, connection):
        self.assertEqual(connection.exec_driver_sql("SELECT count(*) FROM board").scalar(), 300)

    def test_an_engine_loads_into_old_new_and_replaced_connections(self):
        engine = self.engine()
        engine.connect().close()
        idemperm.load(engine)
        idemperm.load(engine)
        with engine.connect() as old, engine.connect() as new:
            self.assert_loaded(old)
            self.assert_loaded(new)
            old.invalidate()
            old.rollback()
            self.assert_loaded(old)
        engine.dispose()
        with engine.connect() as connection:
            self.assert_loaded(connection)

    def test_refreshing_an_engine_commits(self):
        for options in {}, {"isolation_level": "AUTOCOMMIT"}, {"connect_args": {"autocommit": False}}:
            with self.subTest(options):
                self.lose_triggers()
                engine = self.engine(**options)
                idemperm.load(engine)
                idemperm.refresh(engine)
                self.assert_ranked("players")

    def test_a_connection_keeps_its_transaction(self):
        with self.engine().connect() as connection:
            idemperm.load(connection)
            connection.exec_driver_sql("DELETE FROM players")
            idemperm.refresh(connection)
            connection.rollback()
            self.assert_ranked("players", following=False)
            idemperm.refresh(connection)
            self.assertFalse(connection.in_transaction())
            self.assert_ranked("players")

    def test_another_database_is_refused(self):
        engine = sqlalchemy.create_engine("mysql+pymysql://", module=sqlite3)
        for function in idemperm.load, idemperm.refresh:
            with self.assertRaisesRegex(TypeError, "not of mysql"):
                function(engine)

    def test_the_package_imports_no_framework(self):
        frameworks = "{'alembic', 'django', 'sqlalchemy', 'sqlite_utils'}"
        script = f"import idemperm, sys; print({frameworks} & set(sys.modules))"
        self.assertEqual(self.python("-c", script), "set()\n")


class Filters(WithEngine):
    def proposed(self, extension=True, metadata=None, attach=False, **options):
        """The tables that autogenerate would add or remove."""
        with self.engine().connect() as connection:
            if extension:
                idemperm.load(connection)
            if attach:
                connection.exec_driver_sql(f"ATTACH '{self.folder}/other.db' AS other")
            context = MigrationContext.configure(connection, opts={"include_schemas": attach, **options})
            changes = compare_metadata(context, metadata or sqlalchemy.MetaData())
        return {change[1].fullname for change in changes if change[0] in ("add_table", "remove_table")}

    def test_only_the_tables_of_rankings_are_hidden(self):
        own = {"players", "board_log", "board_columns", "x", "x_state", "x_nodes", "idemp_x_log"}
        self.execute(PLAYERS + BOARD)
        self.execute("""create virtual table "My ""top" using /**/ "IDEMP_RANKING" (players, 'name')""")
        self.execute("CREATE TABLE x AS SELECT * FROM board")
        for name in own - {"players", "x"}:
            self.execute(f"CREATE TABLE {name}(id INTEGER PRIMARY KEY, note DEFAULT 'USING idemp_ranking')")

        self.assertLess(own | {"board", "board_nodes", "idemp_board_log"}, self.proposed())
        self.assertEqual(self.proposed(include_object=idemperm.include_object), own)
        self.assertEqual(self.proposed(include_object=lambda *a: idemperm.include_object(*a)), own)
        self.assertEqual(self.proposed(extension=False, include_name=idemperm.include_name), own)
        with self.assertRaisesRegex(sqlalchemy.exc.OperationalError, "(?i)no such module: idemp_ranking"):
            self.proposed(extension=False, include_object=idemperm.include_object)

    def test_a_ranking_of_format_1(self):
        shutil.copy(ROOT / "tests/unit/ranking_format_1.db", self.database)
        self.assertEqual(self.proposed(include_object=idemperm.include_object), {"scores", "oddities"})
        with self.connect() as db:
            idemperm.refresh(db)
        self.assertEqual(self.proposed(include_object=idemperm.include_object), {"scores", "oddities"})

    def test_a_model_of_the_ranking_is_left_alone(self):
        self.execute(PLAYERS + BOARD)
        metadata = sqlalchemy.MetaData()
        sqlalchemy.Table("board", metadata, sqlalchemy.Column("rank", sqlalchemy.Integer))
        both = {"include_object": idemperm.include_object, "include_name": idemperm.include_name}
        self.assertEqual(self.proposed(extension=False, metadata=metadata, **both), {"players"})

    def test_each_database_has_its_own_rankings(self):
        self.execute(PLAYERS + BOARD)
        self.database.rename(self.folder / "other.db")
        self.execute("CREATE TABLE board_state(x)")
        for name in "include_object", "include_name":
            proposed = self.proposed(attach=True, **{name: getattr(idemperm, name)})
            self.assertEqual(proposed, {"board_state", "other.players"})

    def test_a_call_from_elsewhere_is_refused(self):
        with self.assertRaisesRegex(RuntimeError, "only when Alembic"):
            idemperm.include_name("board", "table", {})


class Alembic(Project):
    def alembic(self, *arguments):
        return self.python("-m", "alembic", *arguments)

    def test_autogenerate_and_batch_mode(self):
        self.alembic("init", "migrations")
        self.write_examples(HEADING, "models.py", "migrations/env.py")
        self.alembic("revision", "--autogenerate", "--rev-id", "players")
        self.write_examples(HEADING, "migrations/versions/board.py")
        self.alembic("upgrade", "head")
        self.add_players("players")
        self.assert_ranked("players")
        self.alembic("check")

        for old, new in ("(40)", "(40), nullable=False"), ('"points", Integer', '"points", Float'):
            before = self.root_page("players")
            self.edit("models.py", "import Column,", "import Column, Float,")
            self.edit("models.py", old, new)
            self.alembic("revision", "--autogenerate")
            self.alembic("upgrade", "head")
            self.assertNotEqual(self.root_page("players"), before)
            self.assert_ranked("players")
            self.add_players("players", 20)
            self.assert_ranked("players")
        self.alembic("check")

        self.alembic("downgrade", "board")
        self.assert_ranked("players")
        self.alembic("downgrade", "base")
        self.assertEqual(self.query("SELECT DISTINCT tbl_name FROM sqlite_master"), [("alembic_version",)])
