#include "host/api.h"

#include <stddef.h>

enum { OLDEST_SQLITE = 3031000 };

#define TOO_OLD "idemperm needs SQLite 3.31.0 or later, and this is %s"

#ifdef SQLITE_CORE

int idemp_adopt_host(const sqlite3_api_routines *api, char **error) {
  (void)api;
  if (sqlite3_libversion_number() >= OLDEST_SQLITE)
    return SQLITE_OK;
  if (error)
    *error = sqlite3_mprintf(TOO_OLD, sqlite3_libversion());
  return SQLITE_ERROR;
}

#else

const sqlite3_api_routines *_Atomic idemp_host_api;

/* A callback is not told which SQLite called it, so one image of the module can serve only one. */
int idemp_adopt_host(const sqlite3_api_routines *api, char **error) {
  const char *refusal = TOO_OLD;
  if (api->libversion_number() >= OLDEST_SQLITE) {
    const sqlite3_api_routines *first = NULL;
    if (atomic_compare_exchange_strong(&idemp_host_api, &first, api) || first == api)
      return SQLITE_OK;
    refusal = "this idemperm file already serves another SQLite in the process; for SQLite %s, "
              "load a copy of the file under another name";
  }
  if (error)
    *error = api->mprintf(refusal, api->libversion());
  return SQLITE_ERROR;
}

#endif
