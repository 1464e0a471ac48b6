-- The lowest price at or below which half of all units were sold.
CREATE TABLE sales(price REAL, units INTEGER);
INSERT INTO sales VALUES(9.99, 1), (2.5, 10), (4.75, 3), (19.0, 2), (3.25, 6);

CREATE VIRTUAL TABLE temp.by_price USING idemp_rank_view(sales, 'price IGNORE NULLS');
SELECT min(price) AS weighted_median
FROM (SELECT price, sum(units) OVER (ORDER BY row_number) AS units_so_far FROM by_price)
WHERE 2 * units_so_far >= (SELECT sum(units) FROM sales WHERE price NOTNULL);
