#include "ranking/build/validate.h"

#include "ranking/schema/table.h"
#include "reading/numeral.h"
#include "source/census.h"
#include "source/rewrite.h"

typedef struct {
  Census census;
  int64_t blank_row; /* 0 if there is none */
  bool has_null;
  bool has_spaces; /* a blank that is not '' */
} TermValues;

struct Validator {
  const Layout *layout;
  TermValues terms[]; /* one for each partition and term */
};

Validator *idemp_validator_new(const Layout *layout) {
  Validator *validator =
      allocate_zeroed(sizeof *validator + (size_t)layout->class_count * sizeof(TermValues));
  if (validator)
    validator->layout = layout;
  return validator;
}

typedef struct {
  const char *table;
  const char *column;
  bool is_strict; /* and so has no NUMERIC */
} Cleaning;

/* The column's affinity turns the text into a number, and it stays right as the table changes. */
static char *add_clean_column(void *context, const char *expression) {
  const Cleaning *cleaning = context;
  return sqlite3_mprintf("ALTER TABLE \"%w\" ADD COLUMN \"%w_number\" %s "
                         "AS (NULLIF(%s COLLATE RTRIM, '')), and rank that",
                         cleaning->table, cleaning->column,
                         cleaning->is_strict ? "REAL" : "NUMERIC", expression);
}

typedef enum { MIXED_VALUES, NUMBER_AS_TEXT, BLANK_TEXT } Objection;

static int refuse_column(const Validator *validator, const Scan *scan, int field,
                         Objection objection) {
  const TermValues *term = &validator->terms[field];
  Cleaning cleaning = {
      scan->relation->name,
      .column = validator->layout->columns[validator->layout->fields[field].column].name};
  int64_t row = objection == MIXED_VALUES ? term->census.other.row.number
                : objection == BLANK_TEXT ? term->blank_row
                                          : scan->row_number;
  char *subject = sqlite3_mprintf("%s.%s", cleaning.table, cleaning.column);
  char *name = idemp_sql_name(cleaning.column);
  Collation collation = validator->layout->fields[field].collation;
  char *place = NULL;
  char *remedy = NULL;
  int rc = subject && name ? idemp_scan_locate(scan, row, &place) : SQLITE_NOMEM;
  if (rc == SQLITE_OK)
    rc = idemp_table_is_strict(scan->call, scan->relation, &cleaning.is_strict);
  if (rc == SQLITE_OK && objection == MIXED_VALUES) {
    rc = idemp_census_refuse(
        scan->call, &term->census,
        (CensusSubject){cleaning.column, subject, place, add_clean_column, &cleaning, collation});
  } else if (rc == SQLITE_OK) {
    remedy =
        objection == NUMBER_AS_TEXT
            ? add_clean_column(&cleaning, name)
            : sqlite3_mprintf(
                  "UPDATE \"%w\" SET %s = NULL WHERE trim(%s, char(32, 9, 10, 11, 12, 13)) = ''",
                  cleaning.table, name, name);
    rc = remedy ? idemp_fail(scan->call, SQLITE_ERROR,
                             "%s holds %s at %s, which SQLite orders as text; to clean it, write "
                             "%s; or, to order it as SQLite does, write %s COLLATE %s",
                             subject,
                             objection == NUMBER_AS_TEXT ? "a number stored as text" : "a blank",
                             place, remedy, name, idemp_collation_name(collation))
                : SQLITE_NOMEM;
  }
  sqlite3_free(subject);
  sqlite3_free(name);
  sqlite3_free(place);
  sqlite3_free(remedy);
  return rc;
}

int idemp_validate_row(Validator *validator, const Scan *scan, const Value *values,
                       sqlite3_value **origins) {
  const Layout *layout = validator->layout;
  for (int i = layout->partition_count; i < layout->class_count; i++) {
    if (layout->fields[i].is_collated)
      continue;
    TermValues *term = &validator->terms[i];
    Value written = values[layout->fields[i].column];
    Value read = written;
    int rc = read_number(scan->call, &read, origins[layout->fields[i].column]);
    if (rc != SQLITE_OK)
      return rc;
    if (is_news(&term->census, read))
      idemp_census_count(&term->census, read, written, (RowMark){.number = scan->row_number});
    if (term->census.is_unusable)
      return refuse_column(validator, scan, i, MIXED_VALUES);
    if (written.type == SQLITE_TEXT && is_number(read))
      return refuse_column(validator, scan, i, NUMBER_AS_TEXT);
    term->has_null |= written.type == SQLITE_NULL;
    if (written.type == SQLITE_TEXT && read.type == SQLITE_NULL) {
      term->blank_row = scan->row_number;
      term->has_spaces |= written.size > 0;
    }
  }
  return SQLITE_OK;
}

/*
 * idemp_rank reads a blank as NULL. Among text, '' has the same place, unless NULLs have moved or
 * are there too.
 */
static bool misplaces_blanks(const TermValues *term, Direction direction) {
  return term->blank_row > 0 &&
         (term->census.number.value.type || term->has_null || term->has_spaces ||
          direction.nulls != direction_of(direction.descending).nulls);
}

int idemp_validate_columns(Validator *validator, const Scan *scan) {
  for (int i = validator->layout->partition_count; i < validator->layout->class_count; i++) {
    if (!is_orderable(&validator->terms[i].census))
      return refuse_column(validator, scan, i, MIXED_VALUES);
    if (misplaces_blanks(&validator->terms[i], validator->layout->fields[i].direction))
      return refuse_column(validator, scan, i, BLANK_TEXT);
  }
  return SQLITE_OK;
}
