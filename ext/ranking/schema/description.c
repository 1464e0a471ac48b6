#include "ranking/schema/description.h"

#include "host/statement.h"

/* The words of each column's name. The view's first column is the table's name alone. */
enum { NAME_WORD, SOURCE_WORD, AFFINITY_WORD, COLLATION_WORD, KEY_WORD, NOT_NULL_WORD, WORDS };

char *idemp_description_sql(const Layout *layout, const RankedTable *table) {
  sqlite3_str *sql = sqlite3_str_new(NULL);
  bool has_memory = true;
  for (int i = -1; i < layout->input_count; i++) {
    const RankedColumn *column = &layout->inputs[i < 0 ? 0 : i];
    char *words =
        i < 0 ? sqlite3_mprintf("%Q", table->relation.name)
              : sqlite3_mprintf("%Q %Q %Q %Q '%q' '%s'", column->name, ranked_name(table, i),
                                affinity_name(column->affinity), column->collation,
                                column->key_collation ? column->key_collation : "",
                                column->is_not_null ? "NOT NULL" : "");
    has_memory &= words != NULL;
    sqlite3_str_appendf(sql, "%s NULL AS \"%w\"", i < 0 ? "AS SELECT" : ",", words);
    sqlite3_free(words);
  }
  char *text = sqlite3_str_finish(sql);
  if (!has_memory)
    sqlite3_free(text);
  return has_memory ? text : NULL;
}

/* PRAGMA full_column_names may put a prefix before the first quote. */
static int read_words(Pool *pool, const char *name, int count, const char **words) {
  char *room = name ? pool_array(pool, strlen(name) + 1, 1) : NULL;
  if (!room)
    return SQLITE_NOMEM;
  for (int i = 0; i < count; i++) {
    name += strcspn(name, "'");
    size_t length = idemp_unquote(name, room);
    if (length == 0)
      return SQLITE_CORRUPT_VTAB;
    name += length;
    words[i] = room;
    room += strlen(room) + 1;
  }
  return SQLITE_OK;
}

static int read_names(sqlite3_stmt *select, Description *description) {
  Pool *pool = &description->pool;
  int count = sqlite3_column_count(select) - 1;
  if (count < 1)
    return SQLITE_CORRUPT_VTAB;
  description->columns = pool_array(pool, (size_t)count, sizeof(RankedColumn));
  description->sources = pool_array(pool, (size_t)count, sizeof(char *));
  int rc = description->columns && description->sources
               ? read_words(pool, sqlite3_column_name(select, 0), 1, &description->table)
               : SQLITE_NOMEM;
  for (int i = 0; i < count && rc == SQLITE_OK; i++) {
    const char *words[WORDS];
    if ((rc = read_words(pool, sqlite3_column_name(select, 1 + i), WORDS, words)) != SQLITE_OK)
      break;
    description->sources[description->column_count++] = words[SOURCE_WORD];
    description->columns[i] = (RankedColumn){
        words[NAME_WORD], affinity_of(words[AFFINITY_WORD]), words[COLLATION_WORD],
        *words[KEY_WORD] ? words[KEY_WORD] : NULL, .is_not_null = *words[NOT_NULL_WORD]};
  }
  return rc;
}

int idemp_description_read(Call *call, const char *schema, const char *ranking,
                           Description *description) {
  char *sql = sqlite3_mprintf("SELECT * FROM \"%w\"." DESCRIPTION_NAME " AS v", schema, ranking);
  if (!sql)
    return SQLITE_NOMEM;
  sqlite3_stmt *select = NULL;
  int rc = sqlite3_prepare_v2(call->db, sql, -1, &select, NULL);
  sqlite3_free(sql);
  rc = rc == SQLITE_OK ? read_names(select, description) : idemp_pass_on_error(call, rc);
  sqlite3_finalize(select);
  return rc;
}

/* Only the schema's row tells whether ANY is a STRICT table's. A custom collation is no use. */
int idemp_description_update(sqlite3 *db, const char *schema, Description *description) {
  for (int i = 0; i < description->column_count; i++) {
    RankedColumn *column = &description->columns[i];
    const char *type = NULL;
    const char *name = NULL;
    int is_not_null = false;
    int rc = sqlite3_table_column_metadata(db, schema, description->table, description->sources[i],
                                           &type, &name, &is_not_null, NULL, NULL);
    if (rc == SQLITE_NOMEM)
      return rc;
    Collation collation;
    if (rc != SQLITE_OK || !idemp_collation_named(name, &collation))
      continue;
    if (column->key_collation && sqlite3_stricmp(column->key_collation, column->collation) == 0)
      column->key_collation = idemp_collation_name(collation);
    column->collation = idemp_collation_name(collation);
    if (type && !(column->type = pool_copy(&description->pool, type)))
      return SQLITE_NOMEM;
    if (sqlite3_stricmp(type, "ANY") != 0)
      column->affinity = affinity_of(type ? type : "");
    column->is_not_null &= is_not_null || column->key_collation;
  }
  return SQLITE_OK;
}
