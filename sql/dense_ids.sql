-- Number the distinct customers 1, 2, 3, ... and leave an unknown customer unranked.
-- For every row, put the table first, so that it is read straight through.
CREATE TABLE orders(item TEXT, customer INTEGER);
INSERT INTO orders VALUES('pen', 90210), ('ink', NULL), ('pad', 10001), ('nib', 90210);

SELECT o.item, o.customer, r.dense_rank AS dense_id
FROM orders AS o LEFT JOIN idemp_rank('orders', 'customer IGNORE NULLS') AS r ON r.id = o.rowid;
