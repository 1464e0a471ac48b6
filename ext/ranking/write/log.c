#include "ranking/write/log.h"

#include "host/statement.h"
#include "ranking/schema/triggers.h"
#include "ranking/store/record.h"

#define LOG_TABLE "\"%w\"." LOG_NAME

static int prepare_on_log(Log *log, int which) {
  static const char *const formats[LOG_STATEMENTS] = {
      [LOG_STATE] = "SELECT rowid, nonce, (SELECT nonce FROM " LOG_TABLE " WHERE rowid = 1), "
                    "(SELECT nonce FROM " LOG_TABLE " WHERE rowid = ?2), ?1 FROM " LOG_TABLE
                    " ORDER BY rowid DESC LIMIT 1",
      [LOG_ENTRIES] = "SELECT *, ?1 FROM " LOG_TABLE " WHERE rowid > ?2 ORDER BY rowid",
      [LOG_EMPTY] = "DELETE FROM " LOG_TABLE " WHERE ?1 ISNULL",
      [LOG_BEGIN] = "REPLACE INTO " LOG_TABLE "(rowid, nonce, flags) VALUES(1, ?2, ?1)",
  };
  const char *schema = log->shadow->schema;
  const char *name = log->shadow->name;
  return idemp_keep_statement(log->shadow->db, &log->statements[which], formats[which], schema,
                              name, schema, name, schema, name);
}

static int query_log(Call *call, Log *log, int which, int64_t row, RowHandler *handler,
                     void *context) {
  int rc = prepare_on_log(log, which);
  if (rc == SQLITE_OK)
    rc = sqlite3_bind_int64(log->statements[which], 2, row);
  return rc == SQLITE_OK ? idemp_each_row(call, log->statements[which], handler, context) : rc;
}

/* ---- Reading ---- */

static int note_state(Call *call, sqlite3_stmt *row, void *context) {
  (void)call;
  LogState *state = context;
  *state = (LogState){sqlite3_column_int64(row, 2),
                      {sqlite3_column_int64(row, 0), sqlite3_column_int64(row, 1)},
                      sqlite3_column_int64(row, 3)};
  return SQLITE_DONE;
}

int idemp_log_state(Call *call, Log *log, int64_t row, LogState *state) {
  *state = (LogState){0};
  return query_log(call, log, LOG_STATE, row, note_state, state);
}

int idemp_gather_string(Call *call, Column *strings, String string) {
  if (strings->cells.size + string.size > IDEMP_MAX_CELL_BYTES / 4 ||
      strings->keys.count == IDEMP_MAX_ROWS)
    return TOO_MANY_CHANGES;
  return append_value(call, strings, bytes_value(SQLITE_BLOB, 0, string.bytes, string.size));
}

typedef struct {
  const Layout *layout;
  Changes *changes;
  Buffer key;
  bool follows_insert; /* whose rowid is the last of the unanswered */
} EntryReading;

static int note_insert(EntryReading *reading, int64_t flags, Value rowid) {
  Buffer *unanswered = &reading->changes->unanswered;
  if (flags & AFTER_ROWID_INSERT && reading->follows_insert)
    unanswered->size -= sizeof rowid.integer;
  reading->follows_insert = flags & BEFORE_ROWID_INSERT && rowid.type == SQLITE_INTEGER;
  return reading->follows_insert ? buffer_append(unanswered, &rowid.integer, sizeof rowid.integer)
                                 : SQLITE_OK;
}

/* SQLite works out a rowid such as random() twice, and then the probe was for another. */
static int note_group_write(Changes *changes, int64_t flags) {
  Buffer *unanswered = &changes->unanswered;
  int64_t rowid = flags & -(int64_t)ROWID_UNIT;
  if (flags & BEFORE_WRITE)
    return buffer_append(unanswered, &flags, sizeof flags);
  if (flags & AFTER_WRITE && unanswered->size > 0) {
    int64_t probed;
    memcpy(&probed, unanswered->bytes + (unanswered->size -= sizeof probed), sizeof probed);
    probed &= -(int64_t)ROWID_UNIT;
    changes->may_have_replaced |= probed != rowid && probed != -(int64_t)ROWID_UNIT;
  }
  return SQLITE_OK;
}

/* An authorizer can make any of it NULL. */
static int note_entry(Call *call, sqlite3_stmt *row, void *context) {
  enum { FLAGS = 1, KEY };
  EntryReading *reading = context;
  Changes *changes = reading->changes;
  Value values[KEY + MAX_KEY_COLUMNS];
  int rc = idemp_fetch_row(call, row, KEY + reading->layout->key_count, values);
  if (rc != SQLITE_OK)
    return rc;
  int64_t flags = values[FLAGS].type == SQLITE_INTEGER ? values[FLAGS].integer : MAY_HAVE_REPLACED;
  changes->may_have_replaced |= flags & MAY_HAVE_REPLACED;
  for (int i = 0; i < reading->layout->key_count && !is_grouped(reading->layout); i++)
    changes->has_null_key |= values[KEY + i].type == SQLITE_NULL;
  if (changes->has_null_key)
    return SQLITE_DONE;
  reading->key.size = 0;
  rc = is_grouped(reading->layout) ? note_group_write(changes, flags)
                                   : note_insert(reading, flags, values[KEY]);
  if (rc == SQLITE_OK)
    rc = idemp_encode_key(call, reading->layout, values + KEY, &reading->key);
  return rc == SQLITE_OK ? idemp_gather_string(call, &changes->keys, string_of(&reading->key)) : rc;
}

int idemp_log_read(Call *call, Log *log, const Layout *layout, int64_t after, Changes *changes) {
  EntryReading reading = {.layout = layout, .changes = changes};
  int rc = query_log(call, log, LOG_ENTRIES, after, note_entry, &reading);
  buffer_free(&reading.key);
  return rc;
}

void idemp_changes_free(Changes *changes) {
  idemp_column_free(&changes->keys);
  buffer_free(&changes->unanswered);
}

/* ---- Writing ---- */

static int prepare_log_writes(Log *log) {
  int rc = prepare_on_log(log, LOG_EMPTY);
  return rc == SQLITE_OK ? prepare_on_log(log, LOG_BEGIN) : rc;
}

int idemp_log_prepare_writes(Log *log) {
  forget_statement(&log->statements[LOG_EMPTY]);
  forget_statement(&log->statements[LOG_BEGIN]);
  return prepare_log_writes(log);
}

int idemp_log_reset(Log *log, int64_t stamp) {
  sqlite3_stmt **statements = log->statements;
  int rc = prepare_log_writes(log);
  if (rc == SQLITE_OK)
    rc = idemp_end_statement(statements[LOG_EMPTY], sqlite3_step(statements[LOG_EMPTY]));
  if (rc != SQLITE_OK || stamp == 0)
    return rc;
  sqlite3_bind_int64(statements[LOG_BEGIN], 2, stamp);
  return idemp_end_statement(statements[LOG_BEGIN], sqlite3_step(statements[LOG_BEGIN]));
}

/* It has no PRIMARY KEY, on which two changesets would conflict, and no constraint to fail. */
int idemp_log_create(Call *call, const Log *log, int key_count, bool if_missing) {
  const Shadow *shadow = log->shadow;
  sqlite3_str *keys = sqlite3_str_new(NULL);
  for (int i = 1; i <= key_count; i++)
    sqlite3_str_appendf(keys, ", key_%d", i);
  char *columns = sqlite3_str_finish(keys);
  int rc = columns ? idemp_execute(call, "CREATE TABLE %s" LOG_TABLE "(nonce, flags%z)",
                                   if_missing ? "IF NOT EXISTS " : "", shadow->schema, shadow->name,
                                   columns)
                   : SQLITE_NOMEM;
  for (int is_extra = 0; is_extra <= 1 && rc == SQLITE_OK; is_extra++) {
    char column[32];
    bool has = false;
    sqlite3_snprintf(sizeof column, column, "key_%d", key_count + is_extra);
    rc = idemp_shadow_has_table(shadow, "idemp_%s_log", column, &has);
    if (rc == SQLITE_OK && has == is_extra)
      rc = idemp_fail(call, SQLITE_ERROR,
                      "idemp_%s_log has other columns than %s needs; run: DROP TABLE " LOG_NAME,
                      shadow->name, shadow->name, shadow->name);
  }
  return rc;
}

void idemp_log_close(Log *log) {
  for (int i = 0; i < LOG_STATEMENTS; i++)
    sqlite3_finalize(log->statements[i]);
}
