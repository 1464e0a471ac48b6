#include "ranking/schema/group_index.h"

#include "host/statement.h"
#include "source/offers/rewrite.h"
#include "source/offers/workaround.h"

static bool is_grouping_part(const Order *order, KeyPart part) {
  for (int i = 0; i < order->grouping_count; i++)
    if (order->group_columns[i].column == part.column &&
        sqlite3_stricmp(order->group_columns[i].collation, part.collation) == 0)
      return true;
  return false;
}

static int count_grouping_parts(const Order *order, const TableIndex *index) {
  int count = 0;
  while (count < index->part_count && is_grouping_part(order, index->parts[count]))
    count++;
  return count;
}

static bool has_part(const TableIndex *index, int column) {
  for (int i = 0; i < index->part_count; i++)
    if (index->parts[i].column == column)
      return true;
  return false;
}

/* As SQLite would choose for GROUP BY: by the grouping columns, then covering, then narrow. */
static int64_t merit_of(const RankedTable *table, const Order *order, const TableIndex *index) {
  enum { MOST_PARTS = 1 << 16 };
  int64_t prefix = count_grouping_parts(order, index);
  bool covers = true;
  for (int i = 0; i < table->ranked_count; i++)
    covers &= table->ranked[i] == table->rowid_alias || has_part(index, table->ranked[i]);
  return prefix == 0 ? 0 : (2 * prefix + covers) * MOST_PARTS - index->part_count;
}

typedef struct {
  RankedTable *table;
  const Order *order;
} IndexChoice;

static void consider_index(const IndexChoice *choice, const TableIndex *index) {
  RankedTable *table = choice->table;
  if (merit_of(table, choice->order, index) > merit_of(table, choice->order, &table->group_index))
    table->group_index = *index;
  table->has_coarse_group_index =
      count_grouping_parts(choice->order, &table->group_index) < choice->order->grouping_count;
}

/* A row of index_list. */
static int note_candidate(Call *call, sqlite3_stmt *row, void *context) {
  enum { NAME = 1, IS_PARTIAL = 4 };
  const IndexChoice *choice = context;
  const char *name;
  TableIndex index;
  int rc = idemp_column_text(call, row, NAME, &name);
  if (rc == SQLITE_OK)
    rc = idemp_table_read_index(call, choice->table, name, &index);
  if (rc == SQLITE_OK && !sqlite3_column_int(row, IS_PARTIAL))
    consider_index(choice, &index);
  return rc;
}

int idemp_choose_group_index(Call *call, RankedTable *table, const Layout *layout) {
  IndexChoice choice = {table, &layout->order};
  if (!is_grouped(layout))
    return SQLITE_OK;
  consider_index(&choice, &table->primary_key);
  return idemp_query(call, note_candidate, &choice, "PRAGMA \"%w\".index_list(%Q)",
                     table->relation.schema, table->relation.name);
}

/* ---- When there is none ---- */

/* It covers the totals and the condition too, so that a group is read from the index alone. */
static char *index_columns(const RankedTable *table, const Order *order) {
  bool is_listed[MAX_RANKED_COLUMNS] = {false};
  sqlite3_str *sql = sqlite3_str_new(NULL);
  for (int i = 0; i < order->grouping_count; i++) {
    const GroupColumn *each = &order->group_columns[i];
    idemp_append_name(sql, i ? ", " : "", table->relation.columns[each->column]);
    if (each->is_collated)
      sqlite3_str_appendf(sql, " COLLATE %s", each->collation);
    is_listed[input_number(table, each->column)] = true;
  }
  for (int i = 0; i < table->ranked_count; i++)
    if (!is_listed[i] && table->ranked[i] != table->rowid_alias)
      idemp_append_name(sql, ", ", ranked_name(table, i));
  return sqlite3_str_finish(sql);
}

int idemp_refuse_without_index(Call *call, const RankedTable *table, const Layout *layout,
                               const char *ranking) {
  const Relation *relation = &table->relation;
  for (int i = 0; i < layout->order.grouping_count; i++)
    if (strcmp(layout->order.group_columns[i].collation, UINT_COLLATION) == 0)
      return idemp_fail(call, SQLITE_ERROR,
                        "no index that every writer can keep has COLLATE UINT; take that out of "
                        "GROUP BY, and put it after ORDER BY or PARTITION BY");
  char *name = NULL;
  int rc = idemp_unused_name(call, relation->schema, ranking, "groups", &name);
  char *columns = rc == SQLITE_OK ? index_columns(table, &layout->order) : NULL;
  char *table_name = columns ? idemp_sql_name(relation->name) : NULL;
  bool is_main = strcmp(relation->schema, "main") == 0;
  if (rc == SQLITE_OK)
    rc = table_name
             ? idemp_fail(call, SQLITE_ERROR,
                          "%s needs an index that starts with a grouping column, to find a "
                          "group's rows when it changes; run: CREATE INDEX %s%w%s\"%w\" ON %s(%s)",
                          ranking, is_main ? "" : "\"", is_main ? "" : relation->schema,
                          is_main ? "" : "\".", name, table_name, columns)
             : SQLITE_NOMEM;
  sqlite3_free(name);
  sqlite3_free(columns);
  sqlite3_free(table_name);
  return rc;
}

/* Of values that are equal but not the same, as 'a' and 'A' or 1 and 1.0, the first is shown. */
bool idemp_depends_on_row_order(const Layout *layout, bool trusted) {
  bool depends = false;
  for (int i = 0; i < layout->order.group_column_count; i++) {
    const GroupColumn *each = &layout->order.group_columns[i];
    if (each->aggregate == SUM_OF || each->aggregate == AVG_OF)
      depends |= !trusted || each->affinity != AFFINITY_INTEGER;
    else if (each->aggregate != COUNT_ROWS && each->aggregate != COUNT_OF)
      depends |= each->affinity == AFFINITY_BLOB || sqlite3_stricmp(each->collation, "BINARY") != 0;
  }
  return depends;
}
