-- A leaderboard: most points first, and the faster time breaks a tie.
CREATE TABLE results(player TEXT, points INTEGER, seconds INTEGER);
INSERT INTO results VALUES
  ('ada', 90, 312), ('bo', 95, 340), ('cy', 90, 298), ('di', 90, 312), ('eli', 80, 201);

SELECT r.rank, p.player, p.points, p.seconds
FROM idemp_rank('results', 'points DESC, seconds') AS r JOIN results AS p ON p.rowid = r.id
ORDER BY r.row_number;

-- One player's place.
SELECT rank FROM idemp_rank('results', 'points DESC, seconds')
WHERE id = (SELECT rowid FROM results WHERE player = 'di');
