#include "ranking/schema/catalog.h"

#include "host/features.h"
#include "host/statement.h"
#include "source/order/token.h"

typedef struct {
  bool if_written;
  bool has_attached;
  RankingHandler *handler;
  void *context;
  const char *schema;
} Listing;

static int note_virtual_table(Call *call, sqlite3_stmt *row, void *context) {
  const Listing *listing = context;
  const char *name;
  const char *sql;
  int rc = idemp_column_text(call, row, 0, &name);
  if (rc == SQLITE_OK)
    rc = idemp_column_text(call, row, 1, &sql);
  while (rc == SQLITE_OK && *sql && !is_bare(idemp_next_token(&sql), "USING"))
    continue;
  return rc == SQLITE_OK && idemp_token_is(peek_token(sql), RANKING_MODULE)
             ? listing->handler(call, listing->schema, name, listing->context)
             : rc;
}

/* Rows of database_list, where main and temp are 0 and 1. */
static int note_attached(Call *call, sqlite3_stmt *row, void *listing) {
  (void)call;
  ((Listing *)listing)->has_attached |= sqlite3_column_int(row, 0) > 1;
  return SQLITE_OK;
}

/* A host before 3.34 cannot tell which database is written, unless there is only the one file. */
static int note_database(Call *call, sqlite3_stmt *row, void *context) {
  Listing *listing = context;
  int rc = idemp_column_text(call, row, 1, &listing->schema);
  TransactionState state = idemp_transaction_state(call->db, listing->schema);
  if (rc == SQLITE_OK && listing->if_written && state == UNKNOWN_TRANSACTION)
    rc = idemp_query(call, note_attached, listing, "PRAGMA database_list");
  bool is_written =
      state == UNKNOWN_TRANSACTION ? !listing->has_attached : state == WRITE_TRANSACTION;
  if (rc != SQLITE_OK || (listing->if_written && !is_written))
    return rc;
  return idemp_query(call, note_virtual_table, listing,
                     "SELECT name, sql FROM \"%w\".sqlite_master WHERE type = 'table' AND "
                     "NOT ifnull(rootpage, 0)",
                     listing->schema);
}

int idemp_each_ranking(Call *call, bool if_written, RankingHandler *handler, void *context) {
  return idemp_query(call, note_database, &(Listing){if_written, false, handler, context, NULL},
                     "PRAGMA database_list");
}
