.mode list
.nullvalue NULL
.headers off
-- What is read as an integer, or as NULL.
SELECT quote(column1), idemp_json(idemp_collect(column1)) FROM (VALUES
  ('10'), (' 7 '), ('+5'), ('-0'), ('007'), ('3.0'),
  ('3.'), ('.0'), ('1e3'), ('1.5E+1'), ('1200e-2'), ('0e999999999999999999999'),
  ('9007199254740993'), ('9007199254740993.000'), ('9223372036854775807'),
  ('-9223372036854775808'), ('0.9223372036854775807e19'), ('100000000000000000000000e-22'),
  ('0000000000000000000000001'), (''), ('  '), (NULL))
GROUP BY quote(column1);
SELECT idemp_sorted(column1) FROM (VALUES (3.0), (-0.0), (1e18), (-9223372036854775808.0));
SELECT idemp_sorted(char(9, 13, 10) || '4' || char(11, 12));

-- What is read as a REAL.
SELECT idemp_sorted(column1) FROM (VALUES
  (2.5), (9223372036854775808.0), (-1e999), ('2.50'), (' 1e-1 '), ('1e19'), ('1e999999999999999999999'),
  (7), (9007199254740993), ('0.00001234'), (1.5e-7));

-- What is refused.
SELECT idemp_median('9223372036854775808');
SELECT idemp_median('-9223372036854775809');
SELECT idemp_median('18446744073709551616');
SELECT idemp_median('1,234');
SELECT idemp_median('-1.234,5');
SELECT idemp_median('1 234');
SELECT idemp_median('n/a');
SELECT idemp_median('12abc');
SELECT idemp_median('1x2');
SELECT idemp_median('0x10');
SELECT idemp_median('1e');
SELECT idemp_median('-');
SELECT idemp_median('.');
SELECT idemp_median('1' || char(0) || '2');
SELECT idemp_median(x'31');
SELECT idemp_median(x'');
SELECT idemp_median(zeroblob(99));

-- A quoted value is cut short, and is always valid UTF-8.
SELECT idemp_median(printf('%.99c', 'a') || 'ééé');
SELECT idemp_median('€😀' || CAST(x'80C0AFEDA080F4908080E228A1E2' AS TEXT));

-- The message says where the value is.
CREATE TABLE scores(points, k);
INSERT INTO scores(rowid, points, k) VALUES(3, 1, 30), (17, 'n/a', 170);
CREATE INDEX by_points ON scores(points DESC);
CREATE VIEW shown AS SELECT * FROM scores;
CREATE TABLE keyed(k INT PRIMARY KEY, points) WITHOUT ROWID;
INSERT INTO keyed SELECT k, points FROM scores;
SELECT * FROM idemp_rank('scores', 'points');
SELECT * FROM idemp_sort('scores', 'points');
SELECT * FROM idemp_rank('shown', 'points', 'k');
SELECT * FROM idemp_counts('shown', 'points');
SELECT * FROM idemp_forms('keyed', 'points');
SELECT * FROM idemp_rank('scores', 'k', 'points');
SELECT * FROM idemp_rank('shown', 'points', 'points');
UPDATE keyed SET k = 'last' WHERE k = 170;
SELECT * FROM idemp_sort('keyed', 'points');
UPDATE scores SET points = NULL WHERE k = 170;
SELECT * FROM idemp_rank('scores', 'k', 'points');
SELECT id FROM idemp_rank('scores', 'points IGNORE NULLS', 'points');
SELECT idemp_collect(k, points) FROM scores NOT INDEXED;
