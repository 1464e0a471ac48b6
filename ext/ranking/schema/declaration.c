#include "ranking/schema/declaration.h"

#define SOURCE_PREFIX "source_"
#define SPARE_COLUMN "idemp_spare"

static bool is_reserved(const char *name) {
  for (RankKind kind = 0; kind < RANK_KINDS; kind++)
    if (sqlite3_stricmp(name, rank_name(kind)) == 0)
      return true;
  return sqlite3_stricmp(name, EVENT_COLUMN) == 0 || sqlite3_stricmp(name, SPARE_COLUMN) == 0;
}

static bool is_column_name(const Layout *layout, const char *name) {
  for (int i = 0; i < layout->column_count; i++)
    if (sqlite3_stricmp(name, layout->columns[i].name) == 0)
      return true;
  return false;
}

/* From sqlite3_malloc. */
static char *declared_name(const Layout *layout, const char *name) {
  char *declared = sqlite3_mprintf("%s%s", is_reserved(name) ? SOURCE_PREFIX : "", name);
  while (declared && is_reserved(name) && is_column_name(layout, declared))
    declared = sqlite3_mprintf(SOURCE_PREFIX "%z", declared);
  return declared;
}

/*
 * SQLite tells rows apart by the primary key, under OR and RIGHT JOIN, and tools page by it and
 * carry it as text. A writable table may have only one key column. So the table's own key serves
 * only if it is one column that text can stand for, and never NULL; otherwise the encoded key does,
 * in hexadecimal.
 */
static bool has_own_key(const Layout *layout) {
  Affinity affinity = layout->columns[0].affinity;
  return layout->key_count == 1 && !is_grouped(layout) &&
         layout->key_start == layout->class_count &&
         (affinity == AFFINITY_INTEGER || affinity == AFFINITY_TEXT);
}

static char *text_key_name(const Layout *layout, const char *ranking) {
  char *name = sqlite3_mprintf("idemp_key");
  while (name && (is_column_name(layout, name) || sqlite3_stricmp(name, ranking) == 0))
    name = sqlite3_mprintf("%z_", name);
  return name;
}

/* An ORM goes by the type, so a group keeps one such as DATE. A ranking of rows never has. */
static const char *type_to_declare(const Layout *layout, const RankedColumn *column) {
  const char *type = is_grouped(layout) ? column->type : NULL;
  if (type && affinity_of(type) == column->affinity && sqlite3_strglob("*[^A-Za-z]*", type) != 0 &&
      sqlite3_stricmp(type, "HIDDEN") != 0 && !sqlite3_keyword_check(type, (int)strlen(type)))
    return type;
  return column->affinity == AFFINITY_BLOB ? "" : affinity_name(column->affinity);
}

/* NOT NULL is what makes SQLite ask for an order under min(). */
char *idemp_declaration_sql(const Layout *layout, const char *ranking,
                            const char **command_column) {
  sqlite3_str *sql = sqlite3_str_new(NULL);
  sqlite3_str_appendall(sql, "CREATE TABLE x(");
  bool is_name_taken = is_reserved(ranking);
  bool has_memory = true;
  for (int i = 0; i < layout->column_count && has_memory; i++) {
    const RankedColumn *column = &layout->columns[i];
    char *name = declared_name(layout, column->name);
    has_memory = name != NULL;
    is_name_taken |= has_memory && sqlite3_stricmp(name, ranking) == 0;
    sqlite3_str_appendf(sql, "\"%w\" %s COLLATE \"%w\"%s%s, ", name,
                        type_to_declare(layout, column), column->collation,
                        column->is_not_null ? " NOT NULL" : "",
                        i == 0 && has_own_key(layout) ? " PRIMARY KEY" : "");
    sqlite3_free(name);
  }
  for (RankKind kind = 0; kind < RANK_KINDS; kind++)
    sqlite3_str_appendf(sql, "%s %s NOT NULL, ", rank_name(kind),
                        kind == PARTITION_SIZE ? "INTEGER HIDDEN"
                        : kind >= AVG_RANK     ? "REAL"
                                               : "INTEGER");
  *command_column = is_name_taken ? EVENT_COLUMN : ranking;
  sqlite3_str_appendf(sql, "\"%w\" HIDDEN, " EVENT_COLUMN " HIDDEN",
                      is_name_taken ? SPARE_COLUMN : ranking);
  if (!has_own_key(layout)) {
    char *name = text_key_name(layout, ranking);
    has_memory &= name != NULL;
    sqlite3_str_appendf(sql, ", %z TEXT HIDDEN PRIMARY KEY", name);
  }
  sqlite3_str_appendall(sql, ") WITHOUT ROWID");
  char *declaration = sqlite3_str_finish(sql);
  if (!has_memory)
    sqlite3_free(declaration);
  return has_memory ? declaration : NULL;
}

bool idemp_declaration_suits(const RankedColumn *declared, const RankedColumn *actual) {
  bool are_numeric = declared->affinity >= AFFINITY_NUMERIC && actual->affinity >= AFFINITY_NUMERIC;
  return (are_numeric || declared->affinity == actual->affinity) &&
         sqlite3_stricmp(declared->collation, actual->collation) == 0 &&
         sqlite3_stricmp(declared->key_collation, actual->key_collation) == 0 &&
         (actual->is_not_null || (actual->key_collation && !actual->is_group_key) ||
          !declared->is_not_null);
}
