-- This week's totals, without the games that were voided. Fewer games break a tie.
CREATE TABLE games(id INTEGER PRIMARY KEY, week INTEGER, player TEXT, points INTEGER, void INTEGER DEFAULT 0);
CREATE INDEX games_by_player ON games(week, player, points, void);
CREATE VIRTUAL TABLE weekly USING idemp_ranking(games,
  'WHERE NOT void GROUP BY week, player PARTITION BY week ORDER BY sum(points) DESC, count(*)');
INSERT INTO games(week, player, points) VALUES
  (11, 'ada', 40), (11, 'bo', 70), (12, 'ada', 30), (12, 'ada', 50), (12, 'bo', 80), (12, 'cy', 95);
UPDATE games SET void = 1 WHERE player = 'cy';

SELECT rank, player, sum_points, count FROM weekly WHERE week = 12 AND rank <= 10;
