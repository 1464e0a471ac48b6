-- The rank that a score would have: one after the last place that beats it.
CREATE TABLE players(name TEXT PRIMARY KEY, points INTEGER);
CREATE VIRTUAL TABLE board USING idemp_ranking(players, 'points DESC');
INSERT INTO players VALUES ('ada', 90), ('bo', 95), ('cy', 90), ('di', 60);

SELECT score, 1 + coalesce((SELECT row_number FROM board WHERE points > score ORDER BY row_number DESC LIMIT 1), 0) AS rank
FROM (SELECT 100 AS score UNION ALL SELECT 90 UNION ALL SELECT 70);
