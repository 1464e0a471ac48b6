/*
 * The change log: an ordinary table, to which the triggers append the key of each row that may have
 * changed. Its first row holds the stamp of the trees that it follows, and any edit removes that.
 * VACUUM may renumber its rows, so it is only ever emptied whole.
 */
#ifndef IDEMP_RANKING_WRITE_LOG_H
#define IDEMP_RANKING_WRITE_LOG_H

#include "list/column.h"
#include "ranking/schema/layout.h"
#include "ranking/store/shadow.h"

enum { STAMP_ROW = 1 };

enum { LOG_STATE, LOG_ENTRIES, LOG_EMPTY, LOG_BEGIN, LOG_STATEMENTS };

/* Set `shadow`, and zero the rest. It must not be moved. */
typedef struct {
  const Shadow *shadow;
  sqlite3_stmt *statements[LOG_STATEMENTS]; /* each prepared when first needed */
} Log;

/* Row numbers come again after a rollback, so an entry is known by its random nonce too. */
typedef struct {
  int64_t row;
  int64_t nonce;
} LogMark;

typedef struct {
  int64_t stamp; /* 0 if the first row is gone */
  LogMark last;
  int64_t nonce; /* of the row that was asked about; 0 if there is none */
} LogState;

int idemp_log_state(Call *call, Log *log, int64_t row, LogState *state);

/* What some entries come to. All zeros is none. */
typedef struct {
  Column keys; /* encoded, as BLOBs, in no order and not each once */
  bool has_null_key;
  bool may_have_replaced;
  /*
   * Of each write that logged nothing afterwards, being ignored, cut short or still going on: an
   * insert's rowid, or under GROUP BY the entry's flags.
   */
  Buffer unanswered;
} Changes;

/* Reads the entries after a row. */
int idemp_log_read(Call *call, Log *log, const Layout *layout, int64_t after, Changes *changes);

/* Returned when the changes are too many to hold or to look up. Ranking the table afresh needs
 * less. */
enum { TOO_MANY_CHANGES = SQLITE_RANGE };

/* Appends a key or a record, as a BLOB. */
int idemp_gather_string(Call *call, Column *strings, String string);

void idemp_changes_free(Changes *changes);

/* Fails now, rather than after the trees are written, if the log cannot be. */
int idemp_log_prepare_writes(Log *log);

/* Empties it. With a stamp of 0 it follows no trees. */
int idemp_log_reset(Log *log, int64_t stamp);

/* With `if_missing`, one that is there is used if it has room for just that key. */
int idemp_log_create(Call *call, const Log *log, int key_count, bool if_missing);

void idemp_log_close(Log *log);

#endif
