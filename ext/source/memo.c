#include "source/memo.h"

#include "host/statement.h"

/* Some hosts finalize every statement before they close. That frees its bindings, and so calls
 * this. */
static void forget_canary(void *memo) {
  ((Memo *)memo)->canary = NULL;
}

/* What any other name stands for may depend on an attached database. */
static bool is_watched(const Relation *relation, const char *name) {
  return relation->kind == A_TABLE && sqlite3_stricmp(relation->name, name) == 0 &&
         (strcmp(relation->schema, "main") == 0 || strcmp(relation->schema, "temp") == 0);
}

static int watch_schema(Call *call, Memo *memo) {
  int rc = sqlite3_prepare_v3(call->db, "SELECT ? FROM main.sqlite_master LIMIT 0", -1,
                              SQLITE_PREPARE_PERSISTENT, &memo->canary, NULL);
  if (rc != SQLITE_OK)
    return idemp_pass_on_error(call, rc);
  return sqlite3_bind_pointer(memo->canary, 1, memo, "idemperm memo", forget_canary);
}

int idemp_memo_open(Call *call, Memo *memo, const char *name) {
  if (memo->canary && !memo->is_doubted && is_watched(&memo->relation, name)) {
    int rc = idemp_each_row(call, memo->canary, idemp_note_any_row, &memo->is_doubted);
    if (rc != SQLITE_OK || !sqlite3_stmt_status(memo->canary, SQLITE_STMTSTATUS_REPREPARE, 0))
      return rc;
  }
  idemp_memo_close(memo);
  int rc = idemp_relation_open(call, name, &memo->relation);
  return rc == SQLITE_OK && is_watched(&memo->relation, name) ? watch_schema(call, memo) : rc;
}

void idemp_memo_close(Memo *memo) {
  sqlite3_finalize(memo->canary);
  idemp_relation_close(&memo->relation);
  *memo = (Memo){0};
}
