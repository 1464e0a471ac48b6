-- Each player's best score.
CREATE TABLE games(player TEXT, points INTEGER);
CREATE INDEX games_by_player ON games(player, points);
CREATE VIRTUAL TABLE best USING idemp_ranking(games, 'GROUP BY player ORDER BY max(points) DESC');
INSERT INTO games VALUES ('ada', 70), ('ada', 90), ('bo', 95), ('bo', 20), ('cy', 90);

SELECT rank, max_points FROM best WHERE player = 'ada';
