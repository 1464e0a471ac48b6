#include "ranking/build/validate.h"

#include "ranking/schema/table.h"
#include "reading/advice.h"
#include "source/intake/tally.h"
#include "source/offers/rewrite.h"

typedef struct {
  ColumnKind kind;
  Sample numeral;    /* the first number that is stored as text */
  int64_t blank_row; /* 0 if there is none */
  bool has_null;
  bool has_spaces; /* a blank that is not '' */
  Verdict verdict;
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

static int validate_value(Call *call, TermValues *term, Value written, RowMark row) {
  term->has_null |= written.type == SQLITE_NULL;
  /* Of the numbers, only the first and the first with a fraction can matter. */
  if (is_number(written) && term->kind.counts[NUMBER_CELL] > 0 &&
      (written.type == SQLITE_INTEGER || has_sample(&term->kind.stored_real))) {
    term->kind.counts[NUMBER_CELL]++;
    return SQLITE_OK;
  }
  int rc = convert_text(call, &written, SQLITE_UTF8);
  if (rc != SQLITE_OK || (written.type == SQLITE_TEXT && idemp_kind_glance(&term->kind, written)))
    return rc;
  Cell cell;
  idemp_cell_parse(written, &cell);
  idemp_kind_note(&term->kind, &cell, row);
  if (written.type == SQLITE_TEXT && cell.category == NUMBER_CELL && !has_sample(&term->numeral))
    idemp_take_sample(&term->numeral, written, row);
  if (written.type == SQLITE_TEXT && cell.category == BLANK_CELL) {
    term->blank_row = row.number;
    term->has_spaces |= written.size > 0;
  }
  return SQLITE_OK;
}

int idemp_validate_row(Validator *validator, const Scan *scan, const Value *values) {
  const Layout *layout = validator->layout;
  int rc = SQLITE_OK;
  for (int i = layout->partition_count; i < layout->class_count && rc == SQLITE_OK; i++)
    if (!layout->fields[i].is_collated)
      rc = validate_value(scan->call, &validator->terms[i], values[layout->fields[i].column],
                          (RowMark){.number = scan->row_number});
  return rc;
}

/*
 * idemp_rank reads a blank as NULL. Among text, '' has the same place, unless NULLs have moved or
 * are there too.
 */
static bool misplaces_blanks(const TermValues *term, Direction direction) {
  return term->blank_row > 0 &&
         (term->kind.counts[NUMBER_CELL] > 0 || term->has_null || term->has_spaces ||
          direction.nulls != direction_of(direction.descending).nulls);
}

static bool is_refused(const Validator *validator, int field) {
  const TermValues *term = &validator->terms[field];
  return term->verdict.objection != NO_OBJECTION || has_sample(&term->numeral) ||
         misplaces_blanks(term, validator->layout->fields[field].direction);
}

/* ---- Offers ---- */

typedef struct {
  const Validator *validator;
  const Scan *scan;
  const TermValues *term;
  const char *column;
  char *operand;
  char *table;    /* as SQL names it */
  bool is_strict; /* and so has no NUMERIC */
} Cleaning;

/* With COLLATE on each term that would be refused. */
static char *collated_order(const Cleaning *cleaning) {
  const Layout *layout = cleaning->validator->layout;
  const Scan *scan = cleaning->scan;
  Order order = layout->order;
  for (int i = 0; i < layout->class_count; i++) {
    Term *term = (Term *)order_term_at(&order, i);
    term->collation = layout->fields[i].collation;
    term->column = is_grouped(layout) ? term->column : scan->columns[term->column];
    term->is_collated |= is_refused(cleaning->validator, i);
  }
  char *text = idemp_order_text((Reading){scan->relation, &order, NO_COLUMN});
  char *between_quotes = text ? sqlite3_mprintf("%q", text) : NULL;
  sqlite3_free(text);
  return between_quotes;
}

/* A generated column stays right as the table changes. It takes over the expression. */
static char *add_clean_column(const Cleaning *cleaning, char *expression, bool is_date) {
  const char *suffix = is_date ? "date" : "number";
  const char *type = is_date ? "TEXT" : cleaning->is_strict ? "REAL" : "NUMERIC";
  return expression ? sqlite3_mprintf("ALTER TABLE %s ADD COLUMN \"%w_%s\" %s AS (%z); then rank "
                                      "that column",
                                      cleaning->table, cleaning->column, suffix, type, expression)
                    : NULL;
}

static char *offer_clean_column(void *context, int notation) {
  const Cleaning *cleaning = context;
  const Verdict *verdict = &cleaning->term->verdict;
  if (notation == AS_COLLATED)
    return collated_order(cleaning);
  return add_clean_column(cleaning, idemp_conversion_sql(verdict, notation, cleaning->operand),
                          is_date_notation(verdict->notations[notation]));
}

/* These need no function of ours, so that a connection without the extension can still write. */
static int refuse_plain_text(const Cleaning *cleaning, const char *subject, const char *place) {
  const char *name = cleaning->operand;
  bool has_numeral = has_sample(&cleaning->term->numeral);
  char *remedy =
      has_numeral
          ? add_clean_column(cleaning, sqlite3_mprintf("NULLIF(%s COLLATE RTRIM, '')", name), false)
          : sqlite3_mprintf(
                "UPDATE %s SET %s = NULL WHERE trim(%s, char(32, 9, 10, 11, 12, 13)) = ''",
                cleaning->table, name, name);
  char *order = collated_order(cleaning);
  int rc = remedy && order
               ? idemp_fail(cleaning->scan->call, SQLITE_ERROR,
                            "%s holds %s at %s, which SQLite orders as text; to clean it, write "
                            "%s; or, to order it as SQLite does, write %s",
                            subject, has_numeral ? "a number stored as text" : "a blank", place,
                            remedy, order)
               : SQLITE_NOMEM;
  sqlite3_free(remedy);
  sqlite3_free(order);
  return rc;
}

static int refuse_column(const Validator *validator, const Scan *scan, int field) {
  const Relation *relation = scan->relation;
  const TermValues *term = &validator->terms[field];
  const char *column = relation->columns[scan->columns[validator->layout->fields[field].column]];
  bool is_in_main = strcmp(relation->schema, "main") == 0;
  Cleaning cleaning = {
      validator,
      scan,
      term,
      column,
      idemp_sql_name(column),
      .table = is_in_main ? sqlite3_mprintf("\"%w\"", relation->name)
                          : sqlite3_mprintf("\"%w\".\"%w\"", relation->schema, relation->name)};
  bool has_objection = term->verdict.objection != NO_OBJECTION;
  int64_t row = has_objection                ? term->verdict.culprit->row.number
                : has_sample(&term->numeral) ? term->numeral.row.number
                                             : term->blank_row;
  char *subject = sqlite3_mprintf("%s.%s", relation->name, column);
  char *place = NULL;
  int rc = subject && cleaning.operand && cleaning.table ? idemp_scan_locate(scan, row, &place)
                                                         : SQLITE_NOMEM;
  if (rc == SQLITE_OK)
    rc = idemp_table_is_strict(scan->call, relation, &cleaning.is_strict);
  if (rc == SQLITE_OK)
    rc =
        has_objection
            ? idemp_refuse_column(scan->call, &term->verdict,
                                  (Advice){subject, place, "", true, offer_clean_column, &cleaning})
            : refuse_plain_text(&cleaning, subject, place);
  sqlite3_free(subject);
  sqlite3_free(place);
  sqlite3_free(cleaning.operand);
  sqlite3_free(cleaning.table);
  return rc;
}

int idemp_validate_columns(Validator *validator, const Scan *scan) {
  const Layout *layout = validator->layout;
  int rc = SQLITE_OK;
  for (int i = layout->partition_count; i < layout->class_count && rc == SQLITE_OK; i++) {
    TermValues *term = &validator->terms[i];
    rc = idemp_judge_column((ScannedColumn){scan, .position = layout->fields[i].column},
                            &term->kind, &term->verdict);
    idemp_kind_insist_on_plain(&term->kind, &term->verdict);
  }
  for (int i = layout->partition_count; i < layout->class_count && rc == SQLITE_OK; i++)
    if (is_refused(validator, i))
      rc = refuse_column(validator, scan, i);
  return rc;
}
