#include "host/call.h"

#include "host/features.h"

#include <stdarg.h>

int idemp_fail(Call *call, int code, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  char *cause = sqlite3_vmprintf(format, arguments);
  va_end(arguments);

  sqlite3_free(call->message);
  call->message = cause ? sqlite3_mprintf("%s: %s", call->function, cause) : NULL;
  sqlite3_free(cause);
  return call->message ? code : SQLITE_NOMEM;
}

/* Where the host cannot be asked, its parser tests the same flag. */
int idemp_check_interrupt(Call *call) {
  sqlite3_stmt *nothing = NULL;
  bool is_interrupted;
  int rc = !idemp_ask_interrupted(call->db, &is_interrupted)
               ? sqlite3_prepare_v2(call->db, "", -1, &nothing, NULL)
           : is_interrupted ? SQLITE_INTERRUPT
                            : SQLITE_OK;
  return rc == SQLITE_OK ? rc : idemp_fail(call, rc, "%s", sqlite3_errstr(rc));
}

static bool call_should_stop(void *context) {
  CallWatch *watching = context;
  watching->rc = idemp_check_interrupt(watching->call);
  return watching->rc != SQLITE_OK;
}

Watch *idemp_watch_call(CallWatch *watching, Call *call) {
  *watching = (CallWatch){{.should_stop = call_should_stop, .context = watching}, call, SQLITE_OK};
  return &watching->watch;
}

int idemp_check_length(Call *call, uint64_t bytes) {
  int limit = sqlite3_limit(call->db, SQLITE_LIMIT_LENGTH, -1);
  if (bytes <= (uint64_t)limit)
    return SQLITE_OK;
  return idemp_fail(call, SQLITE_TOOBIG,
                    "the list is too big for SQLite's length limit of %d bytes; "
                    "name a table or view as the source instead",
                    limit);
}
