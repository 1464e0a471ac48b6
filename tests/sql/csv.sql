.mode list
.nullvalue NULL
.headers off
-- A byte-order mark, CRLF, padding, quotes and empty cells make no difference.
.import --csv tests/sql/csv/clean.csv clean
.import --csv tests/sql/csv/untidy.csv untidy
.import --csv tests/sql/csv/padded.csv padded
SELECT column1, (SELECT group_concat(id || ':' || quote(value) || ':' || rank, ' ')
                 FROM idemp_rank(column1, 'seconds NULLS LAST'))
FROM (VALUES ('clean'), ('untidy'), ('padded'));

.import --csv tests/sql/csv/thousands.csv thousands
SELECT * FROM idemp_rank('thousands', 'seconds');
.separator ';'
.import tests/sql/csv/decimal_comma.csv decimal_comma
SELECT * FROM idemp_rank('decimal_comma', 'seconds');
