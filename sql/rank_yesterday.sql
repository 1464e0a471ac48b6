-- Today's top ten, with yesterday's rank beside each.
CREATE TABLE games(day TEXT, player TEXT, points INTEGER);
CREATE INDEX games_by_player ON games(day, player, points);
CREATE VIRTUAL TABLE daily USING idemp_ranking(games,
  'GROUP BY day, player PARTITION BY day ORDER BY sum(points) DESC');
INSERT INTO games VALUES
  ('2024-03-01', 'ada', 40), ('2024-03-01', 'bo', 70), ('2024-03-02', 'ada', 90), ('2024-03-02', 'bo', 10), ('2024-03-02', 'cy', 50);

SELECT today.rank, today.player, yesterday.rank AS was
FROM daily AS today
LEFT JOIN daily AS yesterday ON yesterday.day = date(today.day, '-1 day') AND yesterday.player = today.player
WHERE today.day = '2024-03-02' AND today.rank <= 10;
