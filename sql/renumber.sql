-- Close the gaps in a position column. The call sees the table as it was before the UPDATE.
CREATE TABLE tracks(title TEXT, position INTEGER);
INSERT INTO tracks VALUES('intro', 10), ('outro', 70), ('theme', 25);

UPDATE tracks SET position =
  (SELECT row_number FROM idemp_rank('tracks', 'position') WHERE id = tracks.rowid);
SELECT * FROM tracks ORDER BY position;

-- SQLite checks UNIQUE row by row, so go by way of negative numbers, which no row has yet.
CREATE TABLE steps(title TEXT, position INTEGER UNIQUE);
INSERT INTO steps VALUES('bake', 4), ('mix', 2), ('serve', 9), ('weigh', 0);

BEGIN;
UPDATE steps SET position =
  (SELECT -row_number FROM idemp_rank('steps', 'position') WHERE id = steps.rowid);
UPDATE steps SET position = -position;
COMMIT;
SELECT * FROM steps ORDER BY position;
