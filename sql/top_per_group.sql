-- The top two of each team. `rank` keeps all who tie for second; `row_number` keeps exactly two.
-- For a few rows, put the function first: the bound then spares it from holding the others.
CREATE TABLE scores(name TEXT, team TEXT, points INTEGER);
INSERT INTO scores VALUES
  ('ada', 'red', 70), ('bo', 'blue', 95), ('cy', 'red', 88), ('di', 'blue', 70),
  ('eli', 'red', 95), ('flo', 'blue', 70), ('gus', 'blue', 12);

SELECT s.team, r.rank, s.name, s.points
FROM idemp_rank('scores', 'PARTITION BY team ORDER BY points DESC') AS r
JOIN scores AS s ON s.rowid = r.id
WHERE r.rank <= 2
ORDER BY s.team, r.row_number;
