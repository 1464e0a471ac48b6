-- A first look. Run it with: cmake --build build --target demo
.headers on
.mode column
.nullvalue NULL

CREATE TABLE scores(name TEXT PRIMARY KEY, team TEXT, points INTEGER);
INSERT INTO scores VALUES
  ('ada', 'red', 70), ('bo', 'blue', 95), ('cy', 'red', 88),
  ('di', 'blue', 70), ('eli', 'red', 95), ('flo', 'blue', NULL);

.print Sorted:
SELECT * FROM idemp_sort('scores', 'points DESC');

.print
.print Ranked:
CREATE VIRTUAL TABLE temp.ranked USING idemp_rank_view(scores, 'points DESC');
SELECT name, points, rank, dense_rank FROM ranked;

.print
.print Best of each team:
CREATE VIRTUAL TABLE temp.by_team USING idemp_rank_view(scores, 'PARTITION BY team ORDER BY points DESC');
SELECT team, name, points FROM by_team WHERE rank = 1 ORDER BY team;

.print
.print Summary:
SELECT idemp_median(points) AS median, idemp_sorted(points, 'IGNORE NULLS') AS sorted FROM scores;

.print
.print A stored ranking, after ada scores 90:
CREATE VIRTUAL TABLE board USING idemp_ranking(scores, 'points DESC');
UPDATE scores SET points = 90 WHERE name = 'ada';
SELECT name, points, rank, idemp_size AS players FROM board WHERE name = 'ada';
