.mode list
.nullvalue NULL
.headers off
PRAGMA trusted_schema = ON; -- which newer shells turn off
CREATE TABLE t(x);
INSERT INTO t VALUES(2), (1);

-- A virtual table cannot be named, whether it is declared or built in.
CREATE VIRTUAL TABLE words USING fts5(x);
INSERT INTO words VALUES(7);
SELECT * FROM idemp_sort('words', 'x');
SELECT * FROM idemp_sort('pragma_database_list', 'seq');
SELECT value FROM idemp_sort((SELECT idemp_collect(x) FROM words));

-- A view over one is SQLite's to allow or refuse.
CREATE VIEW over_words AS SELECT x FROM words;
SELECT value FROM idemp_sort('over_words', 'x');

CREATE VIEW looped AS SELECT value FROM idemp_sort('looped', 'value');
CREATE VIEW ping AS SELECT value FROM idemp_counts('pong', 'value');
CREATE VIEW pong AS SELECT value FROM idemp_sort('ping', 'value');
SELECT * FROM looped;
SELECT * FROM ping;

-- An untrusted schema may use all but the functions that read tables by name.
CREATE VIEW named AS SELECT value FROM idemp_sort('t', 'x');
CREATE VIEW pure AS SELECT value FROM idemp_each((SELECT idemp_dense(idemp_collect(x)) FROM t));
CREATE TABLE checked(p CHECK (idemp_is_pi(p)));
SELECT group_concat(value) FROM idemp_sort('named', 'value DESC');
PRAGMA trusted_schema = OFF;
SELECT value FROM named;
SELECT * FROM idemp_sort('named', 'value');
SELECT group_concat(value) FROM pure;
INSERT INTO checked VALUES('[2,-1]') RETURNING p;
SELECT group_concat(id) FROM idemp_rank('t', 'PARTITION BY x ORDER BY x');
