-- Rank only one season. The WHERE inside the order filters before ranking; one outside, after.
CREATE TABLE games(name TEXT, season INTEGER, points INTEGER, minutes INTEGER);
INSERT INTO games VALUES
  ('ada', 2023, 90, 30), ('ada', 2024, 70, 40), ('bo', 2024, 45, 20), ('cy', 2024, 35, 20);

CREATE VIRTUAL TABLE temp.by_points USING idemp_rank_view(games, 'WHERE season = 2024 ORDER BY points DESC');
SELECT rank, name, points FROM by_points ORDER BY row_number;

-- An expression needs a view.
CREATE TEMP VIEW paces AS SELECT name, season, points * 1.0 / minutes AS pace FROM games;
CREATE VIRTUAL TABLE temp.by_pace USING idemp_rank_view(paces, 'WHERE season = 2024 ORDER BY pace DESC');
SELECT rank, name, pace FROM by_pace ORDER BY row_number;
