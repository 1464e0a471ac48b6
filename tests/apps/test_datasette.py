"""Datasette pages by a table's key, which it carries from one request to the next as text."""

import asyncio
import json

import idemperm
from datasette.app import Datasette
from project import RANKS, Project, window_query

ROWS = 230
PAGE_SIZE = 17


class Paging(Project):
    async def read_pages(self, columns, options):
        datasette = Datasette(
            [str(self.database)],
            sqlite_extensions=[idemperm.loadable_path()],
            settings={"sql_time_limit_ms": 600_000, "suggest_facets": False},
        )
        self.assertEqual((await datasette.client.get("/game/board")).status_code, 200)
        rows, after = [], {}
        while len(rows) <= ROWS:
            parameters = {"_size": PAGE_SIZE, "_shape": "objects", **options, **after}
            response = await datasette.client.get("/game/board.json", params=parameters)
            self.assertEqual(response.status_code, 200, response.text)
            page = json.loads(response.text)
            rows += [tuple(row[column] for column in columns) for row in page["rows"]]
            if not page["next"]:
                break
            after = {"_next": page["next"]}
        datasette.executor.shutdown()
        return rows

    def assert_pages(self, definition, values, key, partition=None):
        order = f"PARTITION BY {partition} ORDER BY points DESC" if partition else "points DESC"
        self.execute(f"""CREATE TABLE t({definition}, points INTEGER, PRIMARY KEY({key}));
                         CREATE VIRTUAL TABLE board USING idemp_ranking(t, '{order}');
                         WITH RECURSIVE s(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM s LIMIT {ROWS})
                         INSERT INTO t SELECT {values}, i * 37 % 41 FROM s""")
        self.execute("UPDATE t SET points = 50 WHERE points = 7", extension=False)
        columns = f"{key}, {RANKS}".split(", ")
        expected = self.query(window_query("t", key, "points DESC", partition))
        self.assertEqual(len(expected), ROWS)
        for options in {}, {"_sort": "rank"}, {"_sort_desc": "row_number"}:
            with self.subTest(options):
                rows = asyncio.run(self.read_pages(columns, options))
                self.assertEqual(sorted(rows), expected)
                for option, column in options.items():
                    ranks = [row[columns.index(column)] for row in rows]
                    self.assertEqual(ranks, sorted(ranks, reverse=option == "_sort_desc"))

    def test_an_integer_key(self):
        self.assert_pages("id INTEGER", "i * 7 - 300", "id")

    def test_a_text_key(self):
        names = "CASE i % 3 WHEN 0 THEN i WHEN 1 THEN '0' || (i - 1) ELSE 'a, ' || i END"
        self.assert_pages("name TEXT", names, "name")

    def test_a_key_of_two_columns(self):
        self.assert_pages("week INTEGER, name TEXT", "i % 12, 'p' || (i / 12)", "week, name")

    def test_a_key_that_holds_the_partition(self):
        self.assert_pages("league TEXT, id INTEGER", "'l' || (i % 5), i / 5", "league, id", "league")
