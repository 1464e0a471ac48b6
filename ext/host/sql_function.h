/* A scalar or aggregate function, as the entry point registers it and as SQLite calls it. */
#ifndef IDEMP_HOST_SQL_FUNCTION_H
#define IDEMP_HOST_SQL_FUNCTION_H

#include "host/call.h"

typedef struct {
  const char *name; /* NULL ends a list */
  int argument_count;
  void (*scalar)(sqlite3_context *, int, sqlite3_value **);
  void (*step)(sqlite3_context *, int, sqlite3_value **);
  void (*final)(sqlite3_context *);
  void (*value)(sqlite3_context *); /* this and the next make an aggregate a window function */
  void (*inverse)(sqlite3_context *, int, sqlite3_value **);
  const void *detail; /* tells apart the functions that share a callback */
  bool varies;        /* for the same arguments, so no index may hold its result */
} SqlFunction;

static inline const SqlFunction *function_of(sqlite3_context *context) {
  return sqlite3_user_data(context);
}

static inline Call begin_call(sqlite3_context *context) {
  return (Call){sqlite3_context_db_handle(context), .function = function_of(context)->name};
}

/* Makes a failure the function's result. */
static inline void end_call(sqlite3_context *context, Call *call, int rc) {
  release_call(call);
  if (rc == SQLITE_OK)
    return;
  if (rc == SQLITE_NOMEM) {
    sqlite3_result_error_nomem(context);
  } else {
    sqlite3_result_error(context, call->message, -1);
    sqlite3_result_error_code(context, rc);
  }
  sqlite3_free(call->message);
  call->message = NULL;
}

#endif
