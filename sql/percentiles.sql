-- p50, p95 and p99 for each group. _cont interpolates; _disc gives a value that occurred.
CREATE TABLE requests AS
WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n LIMIT 101)
SELECT '/home' AS route, i AS ms FROM n UNION ALL SELECT '/search', i * i FROM n;

SELECT route,
       idemp_median(ms) AS p50,
       idemp_percentile_cont(ms, 0.95) AS p95,
       idemp_percentile_disc(ms, 0.99) AS p99
FROM requests GROUP BY route;

-- A list of fractions gives a JSON list, from one sort.
SELECT route, idemp_percentile_disc(ms, '[0.5, 0.95, 0.99]') AS percentiles FROM requests GROUP BY route;
