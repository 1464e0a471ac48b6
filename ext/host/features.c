#include "host/features.h"

#include <stddef.h>
#include <string.h>

/* The end of sqlite3_api_routines, from the first member that 3.31 lacks. It only ever grows. */
typedef struct {
  void (*from_3_32[3])(void);
  int (*txn_state)(sqlite3 *, const char *);
  void (*from_3_37[4])(void);
  int (*vtab_rhs_value)(sqlite3_index_info *, int, sqlite3_value **);
  int (*vtab_distinct)(sqlite3_index_info *);
  int (*vtab_in)(sqlite3_index_info *, int, int);
  void (*from_3_38_to_3_40[6])(void);
  int (*is_interrupted)(sqlite3 *);
} NewerRoutines;

#ifndef SQLITE_CORE

#define NEWER_ROUTINES_AT (offsetof(sqlite3_api_routines, filename_wal) + sizeof(void (*)(void)))

#if SQLITE_VERSION_NUMBER >= 3041000
_Static_assert(offsetof(sqlite3_api_routines, is_interrupted) ==
                   NEWER_ROUTINES_AT + offsetof(NewerRoutines, is_interrupted),
               "NewerRoutines is laid out as SQLite's own table is");
#endif

static NewerRoutines newer_routines(void) {
  NewerRoutines routines = {0};
  int version = sqlite3_libversion_number();
  memcpy(&routines, (const char *)sqlite3_api + NEWER_ROUTINES_AT,
         version >= 3041000   ? sizeof routines
         : version >= 3038000 ? offsetof(NewerRoutines, from_3_38_to_3_40)
         : version >= 3034000 ? offsetof(NewerRoutines, from_3_37)
                              : 0);
  return routines;
}

#elif defined(__GNUC__) && defined(__ELF__)

/* Linked in, a weak reference is NULL where the host lacks the function. */
/* NOLINTBEGIN(readability-redundant-declaration) */
__attribute__((weak, visibility("default"))) int sqlite3_txn_state(sqlite3 *, const char *);
__attribute__((weak, visibility("default"))) int sqlite3_vtab_rhs_value(sqlite3_index_info *, int,
                                                                        sqlite3_value **);
__attribute__((weak, visibility("default"))) int sqlite3_vtab_distinct(sqlite3_index_info *);
__attribute__((weak, visibility("default"))) int sqlite3_vtab_in(sqlite3_index_info *, int, int);
__attribute__((weak, visibility("default"))) int sqlite3_is_interrupted(sqlite3 *);
/* NOLINTEND(readability-redundant-declaration) */

static NewerRoutines newer_routines(void) {
  return (NewerRoutines){.txn_state = sqlite3_txn_state,
                         .vtab_rhs_value = sqlite3_vtab_rhs_value,
                         .vtab_distinct = sqlite3_vtab_distinct,
                         .vtab_in = sqlite3_vtab_in,
                         .is_interrupted = sqlite3_is_interrupted};
}

#else

/* With no weak references, the headers must be those of the SQLite that is linked in. */
static NewerRoutines newer_routines(void) {
  NewerRoutines routines = {0};
#if SQLITE_VERSION_NUMBER >= 3034000
  routines.txn_state = sqlite3_txn_state;
#endif
#if SQLITE_VERSION_NUMBER >= 3038000
  routines.vtab_rhs_value = sqlite3_vtab_rhs_value;
  routines.vtab_distinct = sqlite3_vtab_distinct;
  routines.vtab_in = sqlite3_vtab_in;
#endif
#if SQLITE_VERSION_NUMBER >= 3041000
  routines.is_interrupted = sqlite3_is_interrupted;
#endif
  return routines;
}

#endif

TransactionState idemp_transaction_state(sqlite3 *db, const char *schema) {
  NewerRoutines host = newer_routines();
  return host.txn_state ? (TransactionState)host.txn_state(db, schema) : UNKNOWN_TRANSACTION;
}

OrderPurpose idemp_order_purpose(sqlite3_index_info *info) {
  NewerRoutines host = newer_routines();
  return host.vtab_distinct ? (OrderPurpose)host.vtab_distinct(info) : UNKNOWN_PURPOSE;
}

bool idemp_ask_interrupted(sqlite3 *db, bool *is_interrupted) {
  NewerRoutines host = newer_routines();
  *is_interrupted = host.is_interrupted && host.is_interrupted(db);
  return host.is_interrupted;
}

bool idemp_is_in_operator(sqlite3_index_info *info, int constraint) {
  NewerRoutines host = newer_routines();
  return host.vtab_in && host.vtab_in(info, constraint, -1);
}

bool idemp_tells_in_operator(int constraint) {
  return newer_routines().vtab_in && constraint < 32;
}

bool idemp_is_literal(sqlite3_index_info *info, int constraint) {
  NewerRoutines host = newer_routines();
  sqlite3_value *value = NULL;
  return host.vtab_rhs_value && host.vtab_rhs_value(info, constraint, &value) == SQLITE_OK;
}
