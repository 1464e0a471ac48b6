/* The entry point. It only registers. */
#if defined(SQLITE_CORE)
#define IDEMP_EXPORT
#elif defined(_WIN32)
#define IDEMP_EXPORT __declspec(dllexport)
#elif defined(__GNUC__)
#define IDEMP_EXPORT __attribute__((visibility("default")))
#endif

#include "functions/functions.h"
#include "idemperm.h"
#include "ranking/store/format_1.h"
#include "ranking/vtab.h"
#include "source/catalog/collation.h"
#include "source/scan/scan.h"
#include "source/scan/totals.h"

static int flags_of(const SqlFunction *function) {
  /* SQLITE_RESULT_SUBTYPE, which hosts from 3.45 want for JSON results and older ones ignore. */
  const int may_return_json = 0x001000000;
  return SQLITE_UTF8 | SQLITE_INNOCUOUS | may_return_json |
         (function->varies ? 0 : SQLITE_DETERMINISTIC);
}

static int register_function(sqlite3 *db, const SqlFunction *f, const SqlFunction *callbacks) {
  if (callbacks->inverse)
    return sqlite3_create_window_function(db, f->name, f->argument_count, flags_of(f), (void *)f,
                                          callbacks->step, callbacks->final, callbacks->value,
                                          callbacks->inverse, NULL);
  return sqlite3_create_function(db, f->name, f->argument_count, flags_of(f), (void *)f,
                                 callbacks->scalar, callbacks->step, callbacks->final);
}

/* Registers everything, or removes it. */
static int register_all(sqlite3 *db, bool removing) {
  static const SqlFunction *const lists[] = {idemp_collect_functions,   idemp_rows_functions,
                                             idemp_statistic_functions, idemp_ntile_functions,
                                             idemp_list_functions,      idemp_paper_functions,
                                             idemp_event_functions,     idemp_total_functions,
                                             idemp_figure_functions,    NULL};
  static const TableFunction *const tables[] = {&idemp_sort_function,   &idemp_rank_function,
                                                &idemp_counts_function, &idemp_forms_function,
                                                &idemp_each_function,   NULL};
  int rc = SQLITE_OK;
  for (const SqlFunction *const *list = lists; *list; list++) {
    for (const SqlFunction *f = *list; f->name && (rc == SQLITE_OK || removing); f++) {
      rc = register_function(db, f, removing ? &(SqlFunction){0} : f);
    }
  }
  if (rc == SQLITE_OK || removing)
    rc = idemp_register_row_functions(db, removing);
  if (rc == SQLITE_OK || removing)
    rc = idemp_register_collations(db, removing);
  if (rc == SQLITE_OK || removing)
    rc = idemp_register_rank_view(db, removing);
  for (const TableFunction *const *t = tables; *t && (rc == SQLITE_OK || removing); t++)
    rc = sqlite3_create_module(db, (*t)->name, removing ? NULL : &idemp_table_module, (void *)*t);
  if (rc == SQLITE_OK || removing)
    rc = sqlite3_create_module(db, COLLATION_PROBE, removing ? NULL : &idemp_collation_probe, NULL);
  return rc == SQLITE_OK || removing ? idemp_register_ranking(db, removing) : rc;
}

/* No exported name is called from within: in a copy of the file, it would lead to the original. */
static int load_into(sqlite3 *db, char **error, const sqlite3_api_routines *api) {
  if (idemp_adopt_host(api, error) != SQLITE_OK)
    return SQLITE_ERROR;
  /* Under SELECT load_extension(...) nothing can be replaced, and a second load has no need to. */
  sqlite3_stmt *probe = NULL;
  int rc = register_all(db, false);
  if (rc == SQLITE_BUSY &&
      sqlite3_prepare_v2(db, "SELECT 1 FROM " COLLATION_PROBE, -1, &probe, NULL) == SQLITE_OK)
    return sqlite3_finalize(probe);
  /* SQLite unloads a module that fails, so nothing may be left pointing into it. */
  if (rc != SQLITE_OK)
    register_all(db, true);
  return rc;
}

IDEMP_EXPORT int sqlite3_idemperm_init(sqlite3 *db, char **error, const sqlite3_api_routines *api) {
  return load_into(db, error, api);
}

#ifndef SQLITE_CORE
/* SQLite tries this name before one made from the file's, so the file may be renamed. */
IDEMP_EXPORT int sqlite3_extension_init(sqlite3 *db, char **error, const sqlite3_api_routines *api);

int sqlite3_extension_init(sqlite3 *db, char **error, const sqlite3_api_routines *api) {
  return load_into(db, error, api);
}
#endif
