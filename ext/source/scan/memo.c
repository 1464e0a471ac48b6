#include "source/scan/memo.h"

#include "host/statement.h"
#include "source/catalog/lookup.h"

/* As for a ScanSlot, the host may finalize it. */
static void forget_schema_probe(void *memo) {
  ((Memo *)memo)->schema_probe = NULL;
}

/* What any other name stands for may depend on an attached database. */
static bool is_watched(const Relation *relation, const char *name) {
  return relation->kind == A_TABLE && sqlite3_stricmp(relation->name, name) == 0 &&
         (strcmp(relation->schema, "main") == 0 || strcmp(relation->schema, "temp") == 0);
}

/* An authorizer may hide it, and then the table is looked up every time. */
static int note_definition(Call *call, sqlite3_stmt *row, void *definition) {
  const char *text = (const char *)sqlite3_column_text(row, 0);
  (void)call;
  return text ? copy_text(definition, text) : SQLITE_OK;
}

static int watch_table(Call *call, Memo *memo) {
  int rc = idemp_prepare_kept(
      call->db,
      sqlite3_mprintf(
          "SELECT sql, ? FROM %s.sqlite_master WHERE name = %Q AND type = 'table' LIMIT 1",
          memo->relation.schema, memo->relation.name),
      &memo->schema_probe);
  if (rc != SQLITE_OK)
    return idemp_pass_on_error(call, rc);
  memo->relation.slot = &memo->slot;
  sqlite3_bind_pointer(memo->schema_probe, 1, memo, "idemperm memo", forget_schema_probe);
  return idemp_each_row(call, memo->schema_probe, note_definition, &memo->definition);
}

/* sqlite3_deserialize changes only the definition, and a new temp table only a schema. */
static int check_table(Call *call, Memo *memo, bool *is_unchanged) {
  char *definition = NULL;
  int rc = idemp_each_row(call, memo->schema_probe, note_definition, &definition);
  *is_unchanged = definition && strcmp(definition, memo->definition) == 0 &&
                  !sqlite3_stmt_status(memo->schema_probe, SQLITE_STMTSTATUS_REPREPARE, 0);
  sqlite3_free(definition);
  return rc;
}

int idemp_memo_open(Call *call, Memo *memo, const char *name) {
  bool is_unchanged = false;
  int rc = memo->schema_probe && memo->definition && is_watched(&memo->relation, name)
               ? check_table(call, memo, &is_unchanged)
               : SQLITE_OK;
  if (rc != SQLITE_OK || is_unchanged)
    return rc;
  idemp_memo_close(memo);
  rc = idemp_relation_open(call, name, &memo->relation);
  return rc == SQLITE_OK && is_watched(&memo->relation, name) ? watch_table(call, memo) : rc;
}

static void forget_readings(Memo *memo) {
  sqlite3_finalize(memo->slot.statement);
  for (int i = 0; i < MEMO_STATEMENTS; i++)
    forget_statement(&memo->statements[i]);
}

void idemp_memo_serve(Memo *memo, const void *reader) {
  if (reader != memo->reader)
    forget_readings(memo);
  memo->reader = reader;
}

void idemp_memo_close(Memo *memo) {
  forget_readings(memo);
  sqlite3_finalize(memo->schema_probe);
  sqlite3_free(memo->indexes);
  sqlite3_free(memo->definition);
  idemp_relation_close(&memo->relation);
  *memo = (Memo){.reader = memo->reader};
}
