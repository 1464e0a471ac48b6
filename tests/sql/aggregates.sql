.mode list
.nullvalue NULL
.headers off
CREATE TABLE t(x);
SELECT idemp_sorted(x), idemp_count_distinct(x), idemp_median(x), idemp_percentile_disc(x, 0.5) FROM t;
INSERT INTO t VALUES(60), (10), (NULL), ('30'), (20), (50.0), (40), (''), (10);
SELECT idemp_sorted(x), idemp_sorted(x, 'DESC IGNORE NULLS'), idemp_count_distinct(x) FROM t;
SELECT json_object('top', idemp_sorted(x, 'desc') FILTER (WHERE x IN (40, 50))) FROM t;
SELECT idemp_median(x), idemp_percentile_cont(x, 0.75), idemp_percentile_disc(x, '0.75') FROM t;

-- The ends of the range.
SELECT idemp_median(column1), idemp_percentile_disc(column1, 0), idemp_percentile_disc(column1, 1)
FROM (VALUES (9223372036854775807), (-9223372036854775808));
SELECT idemp_median(column1) = 9223372036854775808.0
FROM (VALUES (9223372036854775807), (9223372036854775806));

SELECT idemp_percentile_cont(x, 95) FROM t;
SELECT idemp_percentile_disc(x, -0.1) FROM t;
SELECT idemp_percentile_cont(x, 'half') FROM t;
SELECT idemp_percentile_cont(x, NULL) FROM t;
SELECT idemp_percentile_cont(x, iif(rowid < 3, 0.5, 0.5001)) FROM t;
SELECT idemp_sorted(x, 'down') FROM t;
SELECT idemp_sorted(x, 1) FROM t;
SELECT idemp_sorted(x, iif(rowid < 3, 'ASC', 'DESC NULLS FIRST')) FROM t;
SELECT idemp_sorted(x, iif(rowid < 3, 'ASC', 'NULLS LAST')) FROM t;
SELECT idemp_collect(x, 'first') FROM t;

-- A list of fractions.
SELECT idemp_percentile_cont(x, '[0.75, 0, 1]'), idemp_percentile_disc(x, ' [0.75, 0.5]') FROM t;
SELECT json_object('p', idemp_percentile_disc(x / 4.0, json_array(0, 1))) FROM t;
SELECT idemp_percentile_cont(x, '[]'), idemp_percentile_cont(NULL, '[0.5]') FROM t;
SELECT idemp_percentile_cont(x, '[0.5]') FROM t WHERE 0;
SELECT idemp_percentile_cont(x, '[0, 0.5, 1]') OVER (ORDER BY rowid ROWS 1 PRECEDING) FROM t;
SELECT idemp_percentile_cont(column1, '[0, 0.5, 1]') FROM (VALUES (9e999), (-9e999));
SELECT idemp_percentile_cont(x, '[0.5, 95]') FROM t;
SELECT idemp_percentile_cont(x, '[-0.5]') FROM t;
SELECT idemp_percentile_cont(x, '[0.5, null]') FROM t;
SELECT idemp_percentile_cont(x, '[0.5,') FROM t;
SELECT idemp_percentile_cont(x, iif(rowid < 3, '[0.5]', '[0.6]')) FROM t;
SELECT idemp_percentile_cont(x, iif(rowid < 3, '[0.5]', 0)) FROM t;
SELECT idemp_percentile_cont(x, iif(rowid < 3, 0.5, '[0.5]')) FROM t;

-- Text and dates.
CREATE TABLE s(code, day, price, file);
INSERT INTO s VALUES('ORD', 'Sep 1 2009', '95', 'f10'), ('LAS', '', '$1,200', 'f9'),
  (NULL, '1 Mar 2010', NULL, 7), ('ORD', '2000-01-01', '$95', NULL), (' ', 'Mar 1 2010', '$7', '');
SELECT idemp_mode(code), idemp_count_distinct(code), idemp_percentile_disc(code, '[0, 1]') FROM s;
SELECT idemp_mode(day), idemp_count_distinct(day), idemp_percentile_disc(day, 0.5) FROM s;
SELECT idemp_sorted(code), idemp_sorted(day, 'DESC IGNORE NULLS'), idemp_sorted(price) FROM s;
SELECT idemp_sorted(file, 'COLLATE UINT'), idemp_sorted(file, 'COLLATE BINARY DESC') FROM s;
SELECT idemp_sorted('a"\' || char(9, 10, 1, 0, 233) || 'z');
SELECT idemp_mode(code) OVER w, idemp_percentile_disc(day, 1) OVER w, idemp_mode(price) OVER w
FROM s WINDOW w AS (ORDER BY rowid ROWS 1 PRECEDING);
SELECT idemp_sorted(column1) FROM (VALUES ('01/02/2001'), ('31/01/2001'));

SELECT idemp_median(code) FROM s;
SELECT idemp_mode(file) FROM s;
SELECT idemp_mode(x'00');
SELECT idemp_sorted(x'00', 'COLLATE BINARY');
SELECT idemp_sorted(code, 'COLLATE other') FROM s;
SELECT idemp_sorted(code, iif(rowid < 3, 'COLLATE UINT', 'COLLATE NOCASE')) FROM s;
SELECT idemp_sorted(code, iif(rowid < 3, 'COLLATE BINARY', '')) FROM s;
SELECT idemp_mode(column1) FROM (VALUES (NULL), (1), (NULL), (2), ('n/a'));
SELECT idemp_sorted(column1) FROM (VALUES ('1.000 '), ('2,5'));
SELECT idemp_sorted(column1) FROM (VALUES ('01/02/2001'), ('03/04/2001'));

-- A window cannot wait for the rows that would settle how to read those before them.
SELECT idemp_mode(column1) OVER (ROWS 1 PRECEDING) FROM (VALUES ('01/02/2001'), ('31/01/2001'));
SELECT idemp_mode(column1) OVER (ROWS 1 PRECEDING) FROM (VALUES ('01/01/2001'), ('01/31/2001'), (''));
SELECT max(m) FROM (SELECT idemp_mode(column1) OVER (ROWS 1 PRECEDING) AS m
                    FROM (VALUES ('2001-01-01T10:00+02:00'), ('2001-01-01T09:00Z')));
SELECT max(m) FROM (SELECT idemp_mode(column1) OVER (ROWS 1 PRECEDING) AS m
                    FROM (VALUES ('9 Elm'), ('10 Oak')));
SELECT max(m) FROM (SELECT idemp_mode(column1) OVER (ROWS 1 PRECEDING) AS m
                    FROM (VALUES ('Elm'), ('Oak'), ('Ash'), ('$5'), ('Yew'), (7)));
