/* SQLite's API, as the host that loaded the extension provides it. */
#ifndef IDEMP_HOST_API_H
#define IDEMP_HOST_API_H

#include <sqlite3ext.h>

#ifndef SQLITE_CORE
#include <stdatomic.h>

/* SQLITE_EXTENSION_INIT1, but atomic: one thread may load while others run queries. */
extern const sqlite3_api_routines *_Atomic idemp_host_api;
#define sqlite3_api atomic_load_explicit(&idemp_host_api, memory_order_relaxed)
#endif

/* Makes `api` the one that is called, or refuses the host with a message in *error, if given. */
int idemp_adopt_host(const sqlite3_api_routines *api, char **error);

#endif
