#include "ranking/layout.h"

#include "cursor/ranks.h"
#include "source/collation.h"

const char *idemp_affinity_name(Affinity affinity) {
  static const char *const names[] = {"BLOB", "TEXT", "NUMERIC", "INTEGER", "REAL"};
  return names[affinity];
}

Affinity idemp_affinity_of(const char *type) {
  static const struct {
    const char *pattern;
    Affinity affinity;
  } rules[] = {{"%INT%", INTEGER_AFFINITY}, {"%CHAR%", TEXT_AFFINITY}, {"%CLOB%", TEXT_AFFINITY},
               {"%TEXT%", TEXT_AFFINITY},   {"%BLOB%", BLOB_AFFINITY}, {"", BLOB_AFFINITY},
               {"%REAL%", REAL_AFFINITY},   {"%FLOA%", REAL_AFFINITY}, {"%DOUB%", REAL_AFFINITY}};
  for (size_t i = 0; i < sizeof rules / sizeof *rules; i++)
    if (sqlite3_strlike(rules[i].pattern, type, 0) == 0)
      return rules[i].affinity;
  return NUMERIC_AFFINITY;
}

int idemp_layout_add(Layout *layout, RankedColumn column) {
  if (layout->column_count == MAX_RANKED_COLUMNS ||
      (column.key_collation && layout->key_count == MAX_KEY_COLUMNS))
    return SQLITE_CORRUPT_VTAB;
  RankedColumn copy = {pool_copy(&layout->pool, column.name), column.affinity,
                       pool_copy(&layout->pool, column.collation),
                       column.key_collation ? pool_copy(&layout->pool, column.key_collation)
                                            : NULL};
  if (!copy.name || !copy.collation || (column.key_collation && !copy.key_collation))
    return SQLITE_NOMEM;
  layout->key_count += column.key_collation && layout->key_count == layout->column_count;
  layout->columns[layout->column_count++] = copy;
  return SQLITE_OK;
}

static int add_field(Call *call, Layout *layout, Term term, const char *collation) {
  layout->fields[layout->field_count] = term;
  Term *field = &layout->fields[layout->field_count++];
  return term.is_collated ? SQLITE_OK
                          : idemp_require_collation(call, layout->columns[term.column].name,
                                                    collation, &field->collation);
}

static int add_fields(Call *call, Layout *layout, const Order *order) {
  int rc = SQLITE_OK;
  layout->partition_count = order->partition_count;
  layout->class_count = order->partition_count + order->term_count;
  for (int i = 0; i < layout->class_count && rc == SQLITE_OK; i++) {
    Term term = *order_term_at(order, i);
    rc = add_field(call, layout, term, layout->columns[term.column].collation);
  }
  bool has_ties = false;
  for (int i = 0; i < layout->key_count; i++)
    has_ties |=
        sqlite3_stricmp(layout->columns[i].collation, layout->columns[i].key_collation) != 0;
  for (int i = 0; has_ties && i < layout->key_count && rc == SQLITE_OK; i++)
    rc = add_field(call, layout, (Term){.column = i}, layout->columns[i].collation);
  layout->key_start = layout->field_count;
  for (int i = 0; i < layout->key_count && rc == SQLITE_OK; i++)
    rc = add_field(call, layout, (Term){.column = i}, layout->columns[i].key_collation);
  return rc;
}

int idemp_layout_finish(Call *call, Layout *layout, const char *order_text) {
  char *names[MAX_RANKED_COLUMNS];
  for (int i = 0; i < layout->column_count; i++) {
    names[i] = (char *)layout->columns[i].name;
    layout->first_field[i] = -1;
  }
  Relation relation = {.name = "the ranking",
                       .kind = PACKED_ROWS,
                       .columns = names,
                       .column_count = layout->column_count,
                       .declared_count = layout->column_count,
                       .id_column = NO_COLUMN};
  Order order;
  int rc = layout->key_count > 0 ? idemp_order_parse(call, order_text, &relation, &order)
                                 : SQLITE_CORRUPT_VTAB;
  if (rc != SQLITE_OK)
    return rc;
  layout->fields = pool_array(&layout->pool,
                              (size_t)order.partition_count + (size_t)order.term_count +
                                  2 * (size_t)layout->key_count,
                              sizeof(Term));
  rc = layout->fields ? add_fields(call, layout, &order) : SQLITE_NOMEM;
  for (int i = layout->field_count; i-- > 0;)
    layout->first_field[layout->fields[i].column] = i;
  for (int i = 0; i < layout->column_count && rc == SQLITE_OK; i++)
    rc = layout->first_field[i] < 0 ? SQLITE_CORRUPT_VTAB : SQLITE_OK;
  return rc == SQLITE_OK ? idemp_database_encoding(call, &layout->encoding) : rc;
}

void idemp_layout_free(Layout *layout) {
  pool_free(&layout->pool);
  layout->column_count = layout->key_count = layout->field_count = 0;
}

/* ---- Declaring it ---- */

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
 * Under OR and RIGHT JOIN, SQLite tells rows apart by rowid or primary key. No integer would stay
 * with a row through writes, and a writable table may have only one key column. So EVENT_COLUMN
 * reads as the spelled key.
 */
char *idemp_layout_declaration(const Layout *layout, const char *ranking,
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
    sqlite3_str_appendf(sql, "\"%w\" %s COLLATE \"%w\", ", name,
                        column->affinity == BLOB_AFFINITY ? ""
                                                          : idemp_affinity_name(column->affinity),
                        column->collation);
    sqlite3_free(name);
  }
  for (RankKind kind = 0; kind < RANK_KINDS; kind++)
    sqlite3_str_appendf(sql, "%s %s, ", rank_name(kind),
                        kind == PARTITION_SIZE ? "INTEGER HIDDEN"
                        : kind >= AVG_RANK     ? "REAL"
                                               : "INTEGER");
  *command_column = is_name_taken ? EVENT_COLUMN : ranking;
  sqlite3_str_appendf(sql, "\"%w\" HIDDEN, " EVENT_COLUMN " HIDDEN PRIMARY KEY) WITHOUT ROWID",
                      is_name_taken ? SPARE_COLUMN : ranking);
  char *declaration = sqlite3_str_finish(sql);
  if (!has_memory)
    sqlite3_free(declaration);
  return has_memory ? declaration : NULL;
}
