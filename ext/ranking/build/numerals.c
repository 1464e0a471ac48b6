#include "ranking/build/numerals.h"

#include "source/intake/conversion.h"
#include "source/offers/rewrite.h"
#include "source/offers/workaround.h"
#include "source/order/filter.h"

/* Without a conversion, a column's affinity does the work, for which no writer needs the extension.
 */
static int refuse_comparison(Call *call, const RankedTable *table, const char *column,
                             const Conversion *conversion) {
  static const Conversion by_affinity = {"NULLIF(", " COLLATE RTRIM, '')", false};
  conversion = conversion ? conversion : &by_affinity;
  bool is_strict = false;
  int rc = idemp_table_is_strict(call, &table->relation, &is_strict);
  char *name = rc == SQLITE_OK ? idemp_sql_name(column) : NULL;
  const char *kind = conversion->gives_dates ? "date" : "number";
  const Relation *relation = &table->relation;
  const char *type = conversion->gives_dates ? "TEXT" : is_strict ? "REAL" : "NUMERIC";
  if (rc == SQLITE_OK && !name)
    rc = SQLITE_NOMEM;
  if (rc == SQLITE_OK)
    rc = idemp_fail(
        call, SQLITE_ERROR,
        "the condition would compare the %ss in %s.%s as text; to use a clean column in "
        "its place%s, write ALTER TABLE \"%w\".\"%w\" ADD COLUMN \"%w_%s\" %s AS (%s%s%s); "
        "or, to compare as SQLite does, put COLLATE BINARY after %s",
        kind, relation->name, column, conversion == &by_affinity ? "" : NEEDS_EXTENSION,
        relation->schema, relation->name, column, kind, type, conversion->before, name,
        conversion->after, name);
  sqlite3_free(name);
  return rc;
}

static int check_comparand(Call *call, const RankedTable *table, int number, Meeting meeting) {
  const RankedColumn *column = &table->columns[number].ranked;
  Pool pool = {0};
  const Conversion *conversion = NULL;
  int rc = idemp_find_conversion(call, &table->relation, number, &pool, &conversion);
  bool is_refused = conversion || (column->affinity == AFFINITY_TEXT && meeting == MEETS_NUMBER);
  if (rc == SQLITE_OK && !is_refused && column->affinity < AFFINITY_NUMERIC &&
      meeting != MEETS_TEXT)
    rc = idemp_query(call, idemp_note_any_row, &is_refused,
                     "SELECT 1 FROM \"%w\".\"%w\" AS s WHERE typeof(s.\"%w\") = 'text' AND "
                     "idemp_number(s.\"%w\") NOTNULL",
                     table->relation.schema, table->relation.name, column->name, column->name);
  if (rc == SQLITE_OK && is_refused)
    rc = refuse_comparison(call, table, column->name, conversion);
  pool_free(&pool);
  return rc;
}

int idemp_check_condition_numerals(Call *call, const RankedTable *table, const Layout *layout) {
  const Condition *condition = layout->order.condition;
  Meeting checked[MAX_RANKED_COLUMNS] = {MEETS_NEITHER};
  int rc = SQLITE_OK;
  for (const Symbol *each = condition ? condition->first : NULL; each && rc == SQLITE_OK;
       each = each->next) {
    if (each->kind == A_COLUMN && each->meeting > checked[input_number(table, each->column)]) {
      checked[input_number(table, each->column)] = each->meeting;
      rc = check_comparand(call, table, each->column, each->meeting);
    }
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
