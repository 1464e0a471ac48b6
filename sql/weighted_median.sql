-- The lowest price at or below which half of all units were sold.
CREATE TABLE sales(price REAL, units INTEGER);
INSERT INTO sales VALUES(9.99, 1), (2.5, 10), (4.75, 3), (19.0, 2), (3.25, 6);

SELECT min(price) AS weighted_median
FROM (SELECT s.price, sum(s.units) OVER (ORDER BY r.row_number) AS units_so_far
      FROM idemp_rank('sales', 'price IGNORE NULLS') AS r JOIN sales AS s ON s.rowid = r.id)
WHERE 2 * units_so_far >= (SELECT sum(units) FROM sales WHERE price NOTNULL);
