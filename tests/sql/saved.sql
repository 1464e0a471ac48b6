.mode list
.nullvalue NULL
.headers off
-- One table, saved in each way that people, Windows and spreadsheets do.
.import --csv tests/sql/csv/saved_plain.csv plain
.import --csv tests/sql/csv/saved_windows.csv windows
.import --csv tests/sql/csv/saved_spaced.csv spaced
.import --csv tests/sql/csv/saved_american.csv american
.import --csv tests/sql/csv/saved_totalled.csv totalled
CREATE TEMP VIEW results AS
SELECT name, (SELECT group_concat(id || ':' || quote(value), ' ') FROM idemp_rank(name, 'rain DESC')),
       (SELECT group_concat(trim(value), ' ') FROM idemp_sort(name, 'day DESC'))
FROM sqlite_master ORDER BY name;
SELECT * FROM results;
DROP TABLE plain; DROP TABLE windows; DROP TABLE spaced; DROP TABLE american; DROP TABLE totalled;

-- Each of these names its cause.
.import --csv tests/sql/csv/saved_german.csv german
SELECT * FROM idemp_sort('german', 'rain');
.import --csv tests/sql/csv/saved_tabs.csv tabs
SELECT * FROM idemp_rank('tabs', 'rain DESC');
.import --csv tests/sql/csv/saved_bars.csv bars
CREATE VIRTUAL TABLE temp.ranked USING idemp_rank_view(bars, 'day');
.import --csv tests/sql/csv/saved_titled.csv titled
SELECT * FROM idemp_counts('titled', 'rain');
.import --csv tests/sql/csv/saved_hinted.csv hinted
SELECT * FROM idemp_sort('hinted', 'rain');
.import --csv tests/sql/csv/saved_one_title.csv one_title
SELECT * FROM idemp_sort('one_title', 'rain');
.import --csv tests/sql/csv/saved_utf16.csv utf16
SELECT * FROM idemp_sort('utf16', 'rain');
DROP TABLE german; DROP TABLE tabs; DROP TABLE bars; DROP TABLE titled; DROP TABLE hinted;
DROP TABLE one_title; DROP TABLE utf16;

-- And gives the clean result once it is imported as its message says.
.import --csv --skip 2 tests/sql/csv/saved_titled.csv titled
.mode csv
.separator ";"
.import tests/sql/csv/saved_german.csv german
.import --skip 1 tests/sql/csv/saved_hinted.csv hinted
.separator "\t"
.import tests/sql/csv/saved_tabs.csv tabs
.separator "|"
.import tests/sql/csv/saved_bars.csv bars
.mode list
SELECT * FROM results;

-- A name with spaces around it is used only if no other is like it.
CREATE TABLE twice(" rain", "rain ", " day ");
SELECT * FROM idemp_sort('twice', 'rain');
SELECT count(*) FROM idemp_sort('twice', 'day');
