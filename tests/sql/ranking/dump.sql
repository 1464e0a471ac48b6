.mode list
.headers off
CREATE TABLE "old scores"(player TEXT COLLATE NOCASE PRIMARY KEY, points REAL, badge UNIQUE);
CREATE VIRTUAL TABLE board USING idemp_ranking("old scores", 'points DESC');
INSERT INTO "old scores" VALUES ('Ada', 90, 1), ('bo', 95.5, 2), ('cy', 40, 3), ('di', 90, 4);
DELETE FROM "old scores" WHERE player = 'cy';
ALTER TABLE "old scores" RENAME TO scores;
.once ranking_dump.tmp
.dump

-- The dump is read back into the emptied database, on a connection that has the extension.
DROP TABLE board;
DROP TABLE scores;
SELECT count(*) FROM sqlite_master;
.dbconfig defensive off
.read ranking_dump.tmp
PRAGMA writable_schema = RESET;
SELECT player, points, rank FROM board;
REPLACE INTO scores VALUES ('eve', 99, 2);
SELECT player, points, rank FROM board;
INSERT INTO board(board) VALUES('integrity-check');
