.mode list
.nullvalue NULL
.headers off
CREATE TABLE t(x);
INSERT INTO t VALUES(2), (1);

-- A name is looked up as SQLite would: temp, main, then attached; then as schema.name.
ATTACH ':memory:' AS aux;
CREATE TABLE aux.t AS SELECT 30 AS x;
CREATE TABLE aux.u AS SELECT 40 AS x;
SELECT group_concat(value) FROM idemp_sort('T', 'X');
SELECT value FROM idemp_sort('u', 'x');
SELECT value FROM idemp_sort('AUX.t', 'x');
CREATE TEMP TABLE t AS SELECT 50 AS x;
SELECT value FROM idemp_sort('t', 'x');
SELECT group_concat(value) FROM idemp_sort('main.t', 'x');
DROP TABLE temp.t;
CREATE TABLE "aux.t" AS SELECT 60 AS x;
SELECT value FROM idemp_sort('aux.t', 'x');

-- The id is the true rowid, an integer key, or a named column.
CREATE TABLE shadowed(rowid, x, twice AS (x * 2));
INSERT INTO shadowed VALUES(77, 4);
SELECT id, value FROM idemp_rank('shadowed', 'twice');
SELECT id, value FROM idemp_rank('shadowed', 'oid', '"rowid"');
CREATE TABLE named(name TEXT PRIMARY KEY, x UNIQUE);
INSERT INTO named VALUES('a', 1);
SELECT id FROM idemp_rank('named', 'x');
CREATE TABLE keyed(x UNIQUE, k BIGINT PRIMARY KEY, padding) WITHOUT ROWID;
INSERT INTO keyed VALUES(2, 5, 0), (1, 6, 0);
SELECT group_concat(id) FROM idemp_rank('keyed', 'x');
SELECT group_concat(f) FROM idemp_forms('keyed', 'x');
SELECT group_concat(id || ':' || value) FROM idemp_rank('keyed', 'x DESC', 'padding');

CREATE TABLE hidden(rowid, _rowid_, oid);
CREATE TABLE pair(a INT, b INT, PRIMARY KEY(a, b)) WITHOUT ROWID;
CREATE TABLE words(w TEXT PRIMARY KEY, x) WITHOUT ROWID;
CREATE VIEW v AS SELECT x FROM t;
SELECT * FROM idemp_rank('hidden', 'oid');
SELECT * FROM idemp_rank('pair', 'a');
SELECT * FROM idemp_rank('words', 'x');
SELECT * FROM idemp_rank('v', 'x');
SELECT * FROM idemp_rank('v', 'x', 'rowid');

-- What is not a source.
SELECT * FROM idemp_sort();
SELECT * FROM idemp_sort('t');
SELECT * FROM idemp_sort('nope', 'x');
SELECT * FROM idemp_sort('aux.nope', 'x');
SELECT * FROM idemp_sort('SELECT x FROM t');
SELECT * FROM idemp_sort((SELECT x FROM t));
SELECT * FROM idemp_sort('t' || char(0) || 'u', 'x');
SELECT * FROM idemp_sort(x'0102');
SELECT * FROM idemp_rank('[1]', 'ASC', 'k');
SELECT * FROM idemp_forms('[1]', 'x');
SELECT count(*) FROM idemp_rank(NULL, 'x');
CREATE VIEW broken AS SELECT x FROM u_gone;
SELECT * FROM idemp_sort('broken', 'x');
