-- Rank only one season, by an expression. A WHERE on the ranked view would filter after ranking, so
-- the filter goes in a view beneath it.
CREATE TABLE games(name TEXT, season INTEGER, points INTEGER, minutes INTEGER);
INSERT INTO games VALUES
  ('ada', 2023, 90, 30), ('ada', 2024, 70, 40), ('bo', 2024, 45, 20), ('cy', 2024, 35, 20);

CREATE TEMP VIEW paces AS SELECT name, points * 1.0 / minutes AS pace FROM games WHERE season = 2024;
CREATE VIRTUAL TABLE temp.ranked USING idemp_rank_view(paces, 'pace DESC');
SELECT rank, name, pace FROM ranked ORDER BY row_number;
