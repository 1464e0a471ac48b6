.mode list
.nullvalue NULL
.headers off
CREATE TABLE t("Cost Total $", "order", partition, "desc", "a""b", "x desc", x, größe);
INSERT INTO t VALUES(1, 1, 1, 1, 1, 1, 1, 1), (2, 2, 2, 2, 2, 2, NULL, 2);

SELECT column1, (SELECT group_concat(id) FROM idemp_rank('t', column1)) FROM (VALUES
  ('cost total $'), ('"Cost Total $" DESC'), ('[Cost Total $]desc'), ('order'), ('order desc'),
  ('ORDER BY order DESC'), ('partition desc'), ('partition by partition order by order'),
  ('desc'), ('desc desc'), ('a"b'), ('"a""b" desc'), ('`a"b`'), ('x desc'), (' x  desc '),
  ('x'), ('x nulls last'), ('x ignore nulls'), ('größe desc'), ('rowid desc'));
SELECT group_concat(value) FROM idemp_sort('[1,2]', ' order by desc ');

SELECT * FROM idemp_rank('t', '');
SELECT * FROM idemp_rank('t', 'nope');
SELECT * FROM idemp_rank('t', '"nope"');
SELECT * FROM idemp_rank('t', 'Cost Total $ DESC');
SELECT * FROM idemp_rank('t', '"x');
SELECT * FROM idemp_rank('t', 'x sideways');
SELECT * FROM idemp_rank('t', 'x ASC DESC');
SELECT * FROM idemp_rank('t', 'x NULLS');
SELECT * FROM idemp_rank('t', 'x,');
SELECT * FROM idemp_rank('t', '-x');
SELECT * FROM idemp_rank('t', 'x; DROP TABLE t');
SELECT * FROM idemp_rank('t', 'PARTITION BY x');
SELECT * FROM idemp_rank('t', 'PARTITION BY nope ORDER BY x');
SELECT * FROM idemp_rank('t', 1);
SELECT * FROM idemp_rank('t', 'x', 2);
SELECT * FROM idemp_rank('t', 'x', 'x DESC NULLS LAST');
SELECT * FROM idemp_sort('t', 'x, order');
SELECT * FROM idemp_counts('t', 'PARTITION BY x ORDER BY x');
SELECT * FROM idemp_sort('[1]', 'value DESC');

-- Each clause takes 60 names.
CREATE TABLE sixty AS SELECT 'x' || replace(printf('%.59c', '.'), '.', ',x') AS names;
SELECT count(*) FROM sixty, idemp_rank('t', 'PARTITION BY ' || names || ' ORDER BY ' || names);
SELECT count(*) FROM sixty, idemp_rank('t', names || ',x');
