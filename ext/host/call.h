/*
 * One call of a SQL function: its errors, and whether it has been interrupted.
 *
 * From host/ upwards, a function that returns int returns an SQLite result code. When it fails,
 * the Call holds the message, and the caller still frees whatever it passed in to be filled.
 */
#ifndef IDEMP_HOST_CALL_H
#define IDEMP_HOST_CALL_H

#include "core/watch.h"
#include "host/memory.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
  sqlite3 *db;
  const char *function;
  char *message; /* from sqlite3_malloc; none for SQLITE_NOMEM */

  /* For host/value.h, made when first needed. */
  sqlite3_stmt *echo;
  sqlite3_value *echoed;
  int encoding;

  unsigned sound_collations; /* a bit for each that is known to mean what SQLite means by it */
} Call;

/* Frees all but the message. The call may be used again. */
static inline void release_call(Call *call) {
  if (call->echo) {
    sqlite3_finalize(call->echo);
    sqlite3_value_free(call->echoed);
    call->echo = NULL;
    call->echoed = NULL;
  }
}

/* Sets the message, after the function's name, and returns `code`. Formats as sqlite3_mprintf. */
int idemp_fail(Call *call, int code, const char *format, ...);

/* SQLITE_INTERRUPT once sqlite3_interrupt has been called. Too slow to call for every row. */
int idemp_check_interrupt(Call *call);

/* The same, for each step of a loop. */
static inline int poll_interrupt(Call *call, size_t step) {
  return (step + 1) % POLL_STEPS ? SQLITE_OK : idemp_check_interrupt(call);
}

/* The same, for core/ and sort/. `rc` says why the watch stopped. */
typedef struct {
  Watch watch;
  Call *call;
  int rc;
} CallWatch;

Watch *idemp_watch_call(CallWatch *watching, Call *call);

/* SQLITE_TOOBIG if a list of this many bytes is past the connection's length limit. */
int idemp_check_length(Call *call, uint64_t bytes);

#endif
