-- A leaderboard that stays current: most points first, and the faster time breaks a tie.
CREATE TABLE results(player TEXT PRIMARY KEY, points INTEGER, seconds REAL);
CREATE VIRTUAL TABLE board USING idemp_ranking(results, 'points DESC, seconds');
INSERT INTO results VALUES
  ('ada', 90, 312), ('bo', 95, 340), ('cy', 90, 298.5), ('di', 90, 312), ('eli', 80, 201);

-- A page.
SELECT rank, player, points, seconds FROM board WHERE row_number BETWEEN 1 AND 20;

-- A new score, and where it puts its player.
REPLACE INTO results VALUES('eli', 90, 300);
SELECT rank, idemp_size AS players FROM board WHERE player = 'eli';

-- The players around one.
SELECT near.rank, near.player
FROM board AS me JOIN board AS near ON near.row_number BETWEEN me.row_number - 1 AND me.row_number + 1
WHERE me.player = 'eli';
