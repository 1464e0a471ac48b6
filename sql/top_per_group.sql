-- The top two of each team. `rank` keeps all who tie for second; `row_number` keeps exactly two.
-- The bound spares the ranked view from holding the other rows.
CREATE TABLE scores(name TEXT, team TEXT, points INTEGER);
INSERT INTO scores VALUES
  ('ada', 'red', 70), ('bo', 'blue', 95), ('cy', 'red', 88), ('di', 'blue', 70),
  ('eli', 'red', 95), ('flo', 'blue', 70), ('gus', 'blue', 12);

CREATE VIRTUAL TABLE temp.ranked USING idemp_rank_view(scores, 'PARTITION BY team ORDER BY points DESC');
SELECT team, rank, name, points FROM ranked WHERE rank <= 2 ORDER BY team, row_number;
