/* The scalar and aggregate functions. Each file lists its own, and the entry point registers them.
 */
#ifndef IDEMP_SQLITE_FUNCTIONS_H
#define IDEMP_SQLITE_FUNCTIONS_H

#include "list/call.h"

typedef struct {
  const char *name; /* NULL ends a list */
  int argument_count;
  void (*scalar)(sqlite3_context *, int, sqlite3_value **);
  void (*step)(sqlite3_context *, int, sqlite3_value **);
  void (*final)(sqlite3_context *);
  const void *detail; /* tells apart the functions that share a callback */
} SqlFunction;

extern const SqlFunction idemp_aggregate_functions[];
extern const SqlFunction idemp_list_functions[];
extern const SqlFunction idemp_paper_functions[];
extern const SqlFunction idemp_scan_functions[];

static inline const SqlFunction *function_of(sqlite3_context *context) {
  return sqlite3_user_data(context);
}

static inline Call begin_call(sqlite3_context *context) {
  return (Call){sqlite3_context_db_handle(context), function_of(context)->name, NULL};
}

/* Makes a failure the function's result. */
static inline void end_call(sqlite3_context *context, Call *call, int rc) {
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
