-- A leaderboard without its banned players. Those below a banned one move up.
CREATE TABLE players(name TEXT PRIMARY KEY, points INTEGER, banned INTEGER NOT NULL DEFAULT 0);
CREATE VIRTUAL TABLE board USING idemp_ranking(players, 'WHERE NOT banned ORDER BY points DESC');
INSERT INTO players(name, points) VALUES ('ada', 90), ('bo', 9999), ('cy', 75);
UPDATE players SET banned = 1 WHERE name = 'bo';

SELECT rank, name, points FROM board WHERE rank <= 10;
