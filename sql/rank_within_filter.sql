-- Rank only one season, by an expression. A WHERE beside the call would filter after ranking, so
-- the filter goes inside idemp_rows.
CREATE TABLE games(name TEXT, season INTEGER, points INTEGER, minutes INTEGER);
INSERT INTO games VALUES
  ('ada', 2023, 90, 30), ('ada', 2024, 70, 40), ('bo', 2024, 45, 20), ('cy', 2024, 35, 20);

SELECT r.rank, g.name, r.value AS pace
FROM idemp_rank(
  (SELECT idemp_rows('id', rowid, 'pace', points * 1.0 / minutes) FROM games WHERE season = 2024),
  'pace DESC') AS r
JOIN games AS g ON g.rowid = r.id
ORDER BY r.row_number;
