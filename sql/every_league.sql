-- One player's rank in every league. It takes one lookup for each league.
CREATE TABLE games(league TEXT, player TEXT, points INTEGER);
CREATE INDEX games_by_player ON games(league, player, points);
CREATE VIRTUAL TABLE leagues USING idemp_ranking(games,
  'GROUP BY league, player PARTITION BY league ORDER BY sum(points) DESC');
INSERT INTO games VALUES
  ('chess', 'ada', 3), ('chess', 'bo', 5), ('go', 'ada', 4), ('go', 'ada', 4), ('go', 'cy', 6), ('poker', 'bo', 1);

SELECT league, rank, idemp_size AS players FROM leagues WHERE player = 'ada';
