/* A connection with the built module loaded, and assertions about its queries. */
#ifndef IDEMP_TESTS_DB_H
#define IDEMP_TESTS_DB_H

#include "support/check.h"

#include <sqlite3.h>
#include <stdint.h>

int load_module(sqlite3 *db, const char *path);
sqlite3 *open_db_with(const char *path, const char *module);
sqlite3 *open_db(const char *path);

/* Fails the test if a statement was left open. */
void close_db(sqlite3 *db);

/* Formats as sqlite3_mprintf, into one of a few buffers that later calls reuse. */
const char *sql(const char *format, ...);

/* Runs statements that must succeed. */
void run(sqlite3 *db, const char *statements);

/* Runs them, and gives the most that they held at once, as SQLite's allocator counts it. */
sqlite3_int64 bytes_allocated_by(sqlite3 *db, const char *statements);

sqlite3_stmt *prepare(sqlite3 *db, const char *query);

/* Creates t(x) anew with these keys. Every `null_every`-th is NULL instead, unless that is 0. */
void create_keys(sqlite3 *db, const int64_t *keys, size_t n, size_t null_every);

/*
 * Runs one statement and returns its extended result code. *rows, from malloc, has '|' between
 * columns and ' ' between rows. A REAL has all its digits and a point.
 */
int try_query(sqlite3 *db, const char *query, char **rows);

void expect_rows(sqlite3 *db, const char *query, const char *expected);

/* The two queries must give the same rows, in the same order and with the same types. */
void expect_same(sqlite3 *db, const char *query, const char *reference);

/* The query must fail with `code` and a message that contains `words`. The connection lives on. */
void expect_error(sqlite3 *db, const char *query, int code, const char *words);

#endif
