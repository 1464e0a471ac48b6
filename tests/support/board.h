/* A table `scores` with a stored ranking `board`, and what the ranking must hold. */
#ifndef IDEMP_TESTS_BOARD_H
#define IDEMP_TESTS_BOARD_H

#include "support/db.h"

#include <stdbool.h>

#define SCORES_COLUMNS "(id INTEGER PRIMARY KEY, league TEXT, points INTEGER, name TEXT UNIQUE)"
#define BOARD_MODULE "idemp_ranking(scores, 'PARTITION BY league ORDER BY points DESC')"
#define CREATE_BOARD "CREATE VIRTUAL TABLE board USING " BOARD_MODULE
#define REBUILD_BOARD "INSERT INTO board(board) VALUES('rebuild')"
#define REFRESH_BOARD "INSERT INTO board(board) VALUES('refresh')"
#define CHECK_BOARD "INSERT INTO board(board) VALUES('integrity-check')"

/* A ranking's ranks, from the windows `ties`, by its order, and `places`, by that and its key. */
#define WINDOW_RANKS                                                                               \
  "row_number() OVER places, rank() OVER ties, dense_rank() OVER ties, count(*) OVER ties, "       \
  "(rank() OVER ties + count(*) OVER ties) / 2.0, percent_rank() OVER ties, cume_dist() OVER ties"

/* The start of a statement in which s(i) counts from 1. */
const char *with_series(int count);

/* Adds the players from `first` to `last`, who fall into three leagues and often tie. */
void add_scores(sqlite3 *db, int first, int last);

/* Creates the table with that many players, and then the ranking. */
void create_board(sqlite3 *db, int players);

/* The ranking must hold what window functions give, and pass its check. */
void expect_board(sqlite3 *db);

/* The same for any ranking, and any table or subquery with those columns, but without the check. */
void expect_ranks(sqlite3 *db, const char *ranking, const char *table);

/* The ranking's reads must be right, and come from its trees or be computed for this reason. */
void expect_following(sqlite3 *db);
void expect_computed(sqlite3 *db, const char *why);

/* A connection that lacks the extension. */
sqlite3 *open_plain(const char *path);

/* The one value that a query gives. */
int64_t integer_from(sqlite3 *db, const char *query);

/*
 * Whether a write that calls a function, as the triggers do, gets a statement journal. Without one,
 * a full disk rolls back the whole transaction.
 */
bool journals_function_calls(void);

/* Removes a database and its journals. */
void remove_db(const char *path);

#endif
