-- The nearest-rank p95, as PostgreSQL's percentile_disc and most service objectives define it: the
-- smallest value with at least 95% of the rows at or below it. idemp_percentile_disc follows
-- SQLite instead, and can be one place lower.
CREATE TABLE requests AS
WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n LIMIT 30)
SELECT i * 10.5 AS ms FROM n;

SELECT min(value) AS nearest_rank_p95
FROM idemp_rank('requests', 'ms IGNORE NULLS') WHERE cume_dist >= 0.95;

SELECT idemp_percentile_disc(ms, 0.95) AS sqlite_p95 FROM requests;
