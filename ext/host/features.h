/*
 * SQLite's functions that are newer than the oldest host. The host's version decides whether each
 * is called, and never the version of the headers that the extension was built with.
 */
#ifndef IDEMP_HOST_FEATURES_H
#define IDEMP_HOST_FEATURES_H

#include "host/api.h"

#include <stdbool.h>

/* The values of sqlite3_txn_state, and one for a host before 3.34. */
typedef enum {
  UNKNOWN_TRANSACTION = -2,
  NO_SUCH_DATABASE,
  NO_TRANSACTION,
  READ_TRANSACTION,
  WRITE_TRANSACTION
} TransactionState;

TransactionState idemp_transaction_state(sqlite3 *db, const char *schema);

/* The values of sqlite3_vtab_distinct, and one for a host before 3.38. */
typedef enum {
  UNKNOWN_PURPOSE = -1,
  FOR_ORDER_BY,
  FOR_GROUP_BY,
  FOR_DISTINCT,
  FOR_DISTINCT_AND_ORDER_BY
} OrderPurpose;

/* Why xBestIndex was given its aOrderBy. */
OrderPurpose idemp_order_purpose(sqlite3_index_info *info);

/* False before SQLite 3.41, which cannot tell. */
bool idemp_ask_interrupted(sqlite3 *db, bool *is_interrupted);

/* Both are false before SQLite 3.38, which cannot tell. */
bool idemp_is_in_operator(sqlite3_index_info *info, int constraint);
bool idemp_is_literal(sqlite3_index_info *info, int constraint);

/* Whether idemp_is_in_operator can tell. It never can after the first 32 constraints. */
bool idemp_tells_in_operator(int constraint);

#endif
