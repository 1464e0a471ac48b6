#include "ranking/build/numerals.h"

#include "source/filter.h"
#include "source/rewrite.h"

static int refuse_comparison(Call *call, const RankedTable *table, const char *column) {
  bool is_strict = false;
  int rc = idemp_table_is_strict(call, &table->relation, &is_strict);
  char *name = rc == SQLITE_OK ? idemp_sql_name(column) : NULL;
  if (rc == SQLITE_OK)
    rc = name ? idemp_fail(call, SQLITE_ERROR,
                           "the condition would compare the numerals of %s.%s as text; to use a "
                           "column of numbers in its place, write ALTER TABLE \"%w\" ADD COLUMN "
                           "\"%w_number\" %s AS (NULLIF(%s COLLATE RTRIM, '')); or, to compare as "
                           "SQLite does, write %s COLLATE BINARY",
                           table->relation.name, column, table->relation.name, column,
                           is_strict ? "REAL" : "NUMERIC", name, name)
              : SQLITE_NOMEM;
  sqlite3_free(name);
  return rc;
}

int idemp_check_condition_numerals(Call *call, const RankedTable *table, const Layout *layout) {
  const Condition *condition = layout->order.condition;
  bool is_checked[MAX_RANKED_COLUMNS] = {false};
  int rc = SQLITE_OK;
  for (const Symbol *each = condition ? condition->first : NULL; each && rc == SQLITE_OK;
       each = each->next) {
    if (each->kind != A_COLUMN || each->meeting == MEETS_NEITHER)
      continue;
    const RankedColumn *column = &table->columns[each->column].ranked;
    bool has_numerals = column->affinity == AFFINITY_TEXT && each->meeting == MEETS_NUMBER;
    int input = input_number(table, each->column);
    if (!has_numerals && column->affinity < AFFINITY_NUMERIC && !is_checked[input])
      rc = idemp_query(call, idemp_note_any_row, &has_numerals,
                       "SELECT 1 FROM \"%w\".\"%w\" AS s WHERE typeof(s.\"%w\") = 'text' AND "
                       "idemp_number(s.\"%w\") NOTNULL",
                       table->relation.schema, table->relation.name, column->name, column->name);
    is_checked[input] = true;
    if (rc == SQLITE_OK && has_numerals)
      rc = refuse_comparison(call, table, column->name);
  }
  return rc;
}

typedef struct {
  Scan scan; /* of the source of each of the layout's columns */
  Validator *validator;
  bool is_doubtful[MAX_RANKED_COLUMNS];
} SourceScan;

static int validate_sources(Scan *base, const Value *values, sqlite3_value **origins) {
  (void)origins;
  const SourceScan *scan = (SourceScan *)base;
  Value doubtful[MAX_RANKED_COLUMNS];
  for (int i = 0; i < base->column_count; i++)
    doubtful[i] = scan->is_doubtful[i] ? values[i] : null_value();
  return idemp_validate_row(scan->validator, base, doubtful);
}

/* A numeric column holds no numerals, and its other text matters only if it comes out on top. */
int idemp_check_group_terms(Validator *validator, Call *call, const RankedTable *table,
                            const Layout *layout, const bool *has_text) {
  const GroupColumn *columns = layout->order.group_columns;
  SourceScan scan = {{call, &table->relation, layout->order.condition,
                      .column_count = layout->column_count, .take_row = validate_sources},
                     .validator = validator};
  for (int i = 0; i < layout->column_count; i++)
    scan.scan.columns[i] = columns[columns[i].aggregate == COUNT_ROWS ? 0 : i].column;
  bool has_doubt = false;
  for (int field = layout->partition_count; field < layout->class_count; field++) {
    int i = layout->fields[field].column;
    scan.is_doubtful[i] = (columns[i].aggregate == GROUPED_BY || columns[i].aggregate >= MIN_OF) &&
                          !columns[i].is_collated &&
                          (columns[i].affinity < AFFINITY_NUMERIC || has_text[i]);
    has_doubt |= scan.is_doubtful[i];
  }
  int rc = has_doubt ? idemp_scan(&scan.scan) : SQLITE_OK;
  return rc == SQLITE_OK ? idemp_validate_columns(validator, &scan.scan) : rc;
}
