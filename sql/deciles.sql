-- Ten buckets of equal size, as ntile(10) makes them, and the prices that each spans.
CREATE TABLE products AS
WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n LIMIT 25)
SELECT i * i / 4.0 AS price FROM n;

SELECT idemp_ntile(10, row_number, idemp_size) AS decile,
       count(*) AS products, min(value) AS cheapest, max(value) AS dearest
FROM idemp_rank('products', 'price')
GROUP BY decile;
