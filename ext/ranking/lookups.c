#include "ranking/lookups.h"

enum { ROW_LOOKUP, LAST_ID_LOOKUP, NEWER_LOOKUP, FIRST_RIVAL_LOOKUP };

struct Lookups {
  size_t count;
  sqlite3_stmt *statements[];
};

void idemp_lookups_free(Lookups *lookups) {
  for (size_t i = 0; lookups && i < lookups->count; i++)
    sqlite3_finalize(lookups->statements[i]);
  sqlite3_free(lookups);
}

/* NULL for want of memory. */
static sqlite3_stmt **slot_of(Link *link, size_t which) {
  if (!link->lookups) {
    size_t count = FIRST_RIVAL_LOOKUP;
    for (const UniqueKey *key = link->followed.table.unique_keys; key; key = key->next)
      count++;
    link->lookups = allocate_zeroed(sizeof(Lookups) + count * sizeof(sqlite3_stmt *));
    if (!link->lookups)
      return NULL;
    link->lookups->count = count;
  }
  return &link->lookups->statements[which];
}

static const char *ranked_name(const Followed *followed, int column) {
  return followed->table.relation.columns[followed->columns[column]];
}

static sqlite3_str *select_columns(const Followed *followed, int count) {
  sqlite3_str *sql = sqlite3_str_new(NULL);
  for (int i = 0; i < count; i++)
    sqlite3_str_appendf(sql, "%s s.\"%w\"", i ? "," : "SELECT", ranked_name(followed, i));
  sqlite3_str_appendf(sql, " FROM \"%w\".\"%w\" AS s WHERE 1", followed->table.relation.schema,
                      followed->table.relation.name);
  return sql;
}

/* IS, so that a row with a NULL in its key is found, and refused. */
static char *row_sql(const Ranking *ranking) {
  const Followed *followed = &ranking->link.followed;
  sqlite3_str *sql = select_columns(followed, followed->column_count);
  for (int i = 0; i < ranking->layout.key_count; i++)
    sqlite3_str_appendf(sql, " AND s.\"%w\" IS ? COLLATE \"%w\"", ranked_name(followed, i),
                        ranking->layout.columns[i].key_collation);
  return sqlite3_str_finish(sql);
}

int idemp_look_up_row(Call *call, Ranking *ranking, const Value *key, RowHandler *handler,
                      void *context) {
  sqlite3_stmt **slot = slot_of(&ranking->link, ROW_LOOKUP);
  int rc = !slot   ? SQLITE_NOMEM
           : *slot ? SQLITE_OK
                   : idemp_prepare_kept(call->db, row_sql(ranking), slot);
  for (int i = 0; i < ranking->layout.key_count && rc == SQLITE_OK; i++)
    rc = key[i].type == SQLITE_TEXT && key[i].encoding != ranking->layout.encoding
             ? idemp_bind_as_utf16(*slot, i + 1, key[i])
             : idemp_bind_value(*slot, i + 1, key[i]);
  return rc == SQLITE_OK ? idemp_each_row(call, *slot, handler, context) : rc;
}

static char *rival_sql(const Ranking *ranking, const UniqueKey *key) {
  const Followed *followed = &ranking->link.followed;
  sqlite3_str *sql = select_columns(followed, ranking->layout.key_count);
  for (int i = 0; i < key->part_count; i++)
    sqlite3_str_appendf(sql, " AND s.\"%w\" = ? COLLATE \"%w\"",
                        followed->table.relation.columns[key->parts[i].column],
                        key->parts[i].collation);
  return sqlite3_str_finish(sql);
}

/*
 * A key made after the triggers may not be watched. And under NOT NULL, REPLACE puts a default in
 * a NULL's place.
 */
static int bind_watched(const Followed *followed, const UniqueKey *key,
                        sqlite3_value *const *watched, int count, sqlite3_stmt *statement,
                        bool *is_known) {
  int rc = SQLITE_OK;
  for (int i = 0; i < key->part_count && *is_known && rc == SQLITE_OK; i++) {
    int column = key->parts[i].column;
    int place = place_among(followed->watched, followed->watched_count, column);
    *is_known = place >= 0 && place < count &&
                !(followed->table.columns[column].is_not_null &&
                  sqlite3_value_type(watched[place]) == SQLITE_NULL);
    if (*is_known)
      rc = sqlite3_bind_value(statement, i + 1, watched[place]);
  }
  return rc;
}

int idemp_look_up_rivals(Call *call, Ranking *ranking, sqlite3_value *const *watched, int count,
                         RowHandler *handler, void *context, bool *is_complete) {
  const Followed *followed = &ranking->link.followed;
  *is_complete = !followed->table.has_opaque_key;
  size_t which = FIRST_RIVAL_LOOKUP;
  int rc = SQLITE_OK;
  for (const UniqueKey *key = followed->table.unique_keys; key && rc == SQLITE_OK;
       key = key->next) {
    sqlite3_stmt **slot = slot_of(&ranking->link, which++);
    bool is_known = true;
    rc = !slot   ? SQLITE_NOMEM
         : *slot ? SQLITE_OK
                 : idemp_prepare_kept(call->db, rival_sql(ranking, key), slot);
    if (rc == SQLITE_OK)
      rc = bind_watched(followed, key, watched, count, *slot, &is_known);
    if (rc == SQLITE_OK && is_known)
      rc = idemp_each_row(call, *slot, handler, context);
    *is_complete &= is_known;
  }
  return rc;
}

static char *last_id_sql(const Followed *followed) {
  return sqlite3_mprintf("SELECT max(s.\"%w\") FROM \"%w\".\"%w\" AS s", ranked_name(followed, 0),
                         followed->table.relation.schema, followed->table.relation.name);
}

int idemp_look_up_last_id(Call *call, Ranking *ranking, int64_t *id) {
  sqlite3_stmt **slot = slot_of(&ranking->link, LAST_ID_LOOKUP);
  int rc = !slot   ? SQLITE_NOMEM
           : *slot ? SQLITE_OK
                   : idemp_prepare_kept(call->db, last_id_sql(&ranking->link.followed), slot);
  return rc == SQLITE_OK ? idemp_each_row(call, *slot, idemp_note_integer, id) : rc;
}

static char *newer_sql(const Followed *followed) {
  char *select = sqlite3_str_finish(select_columns(followed, 1));
  const char *key = ranked_name(followed, 0);
  char *sql = select ? sqlite3_mprintf("%s AND s.\"%w\" > ? UNION ALL %s AND s.\"%w\" = -1", select,
                                       key, select, key)
                     : NULL;
  sqlite3_free(select);
  return sql;
}

int idemp_look_up_newer(Call *call, Ranking *ranking, int64_t id, RowHandler *handler,
                        void *context) {
  sqlite3_stmt **slot = slot_of(&ranking->link, NEWER_LOOKUP);
  int rc = !slot   ? SQLITE_NOMEM
           : *slot ? SQLITE_OK
                   : idemp_prepare_kept(call->db, newer_sql(&ranking->link.followed), slot);
  if (rc == SQLITE_OK)
    rc = sqlite3_bind_int64(*slot, 1, id);
  return rc == SQLITE_OK ? idemp_each_row(call, *slot, handler, context) : rc;
}

int idemp_count_ranked_rows(Call *call, const Ranking *ranking, int64_t *count) {
  const Followed *followed = &ranking->link.followed;
  sqlite3_str *sql = sqlite3_str_new(NULL);
  sqlite3_str_appendf(sql, "SELECT count(*) FROM \"%w\".\"%w\" AS s",
                      followed->table.relation.schema, followed->table.relation.name);
  const char *joint = "WHERE";
  for (int i = 0; i < ranking->layout.class_count; i++) {
    const Term *field = &ranking->layout.fields[i];
    if (field->direction.nulls == NULLS_IGNORED) {
      sqlite3_str_appendf(sql, " %s s.\"%w\" NOTNULL", joint, ranked_name(followed, field->column));
      joint = "AND";
    }
  }
  char *text = sqlite3_str_finish(sql);
  return text ? idemp_query(call, idemp_note_integer, count, "%z", text) : SQLITE_NOMEM;
}
