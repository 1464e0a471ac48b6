#include "ranking/build/numerals.h"

#include "source/intake/conversion.h"
#include "source/offers/workaround.h"
#include "source/order/filter.h"

/* Without a conversion, a column's affinity does the work, and no writer needs the extension. */
static void append_clean_column(sqlite3_str *text, const Relation *table, const char *column,
                                const Conversion *conversion, bool is_strict) {
  sqlite3_str_appendf(
      text, "write ALTER TABLE \"%w\".\"%w\" ADD COLUMN \"%w_%s\" %s AS (%s\"%w\"%s); or ",
      table->schema, table->name, column, conversion->gives_dates ? "date" : "number",
      conversion->gives_dates ? "TEXT"
      : is_strict             ? "REAL"
                              : "NUMERIC",
      conversion->before, column, conversion->after);
}

static int refuse_comparison(Call *call, const Relation *table, Conversions found) {
  static const Conversion by_affinity = {"NULLIF(", " COLLATE RTRIM, '')", false};
  const char *column = table->columns[found.column];
  bool is_strict = false;
  int rc = idemp_table_is_strict(call, table, &is_strict);
  if (rc != SQLITE_OK)
    return rc;
  sqlite3_str *text = sqlite3_str_new(NULL);
  sqlite3_str_appendf(text, "the condition would compare the %s in %s.%s as text%s%s; ",
                      found.each[0] && found.each[0]->gives_dates ? "dates" : "numbers",
                      table->name, column, found.objection ? ", and it holds " : "",
                      found.objection);
  if (found.each[0] || !found.objection) {
    sqlite3_str_appendf(text, "to use a clean column in its place%s, ",
                        found.each[0] ? NEEDS_EXTENSION : "");
    append_clean_column(text, table, column, found.each[0] ? found.each[0] : &by_affinity,
                        is_strict);
  }
  if (found.each[1])
    append_clean_column(text, table, column, found.each[1], is_strict);
  sqlite3_str_appendall(text, "put COLLATE BINARY after its name, to compare as SQLite does");
  char *message = sqlite3_str_finish(text);
  return message ? idemp_fail(call, SQLITE_ERROR, "%z", message) : SQLITE_NOMEM;
}

static int check_comparand(Call *call, const RankedTable *table, int number, Meeting meeting) {
  const RankedColumn *column = &table->columns[number].ranked;
  Pool pool = {0};
  Conversions found;
  int rc = idemp_find_conversions(call, &table->relation, number, &pool, &found);
  bool is_refused = found.each[0] || found.objection ||
                    (column->affinity == AFFINITY_TEXT && meeting == MEETS_NUMBER);
  if (rc == SQLITE_OK && !is_refused && column->affinity < AFFINITY_NUMERIC &&
      meeting != MEETS_TEXT)
    rc = idemp_query(call, idemp_note_any_row, &is_refused,
                     "SELECT 1 FROM \"%w\".\"%w\" AS s WHERE typeof(s.\"%w\") = 'text' AND "
                     "idemp_number(s.\"%w\") NOTNULL",
                     table->relation.schema, table->relation.name, column->name, column->name);
  if (rc == SQLITE_OK && is_refused)
    rc = refuse_comparison(call, &table->relation, found);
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
