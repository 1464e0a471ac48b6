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
