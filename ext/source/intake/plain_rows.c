/*
 * The shorter ways for a plain row: one whose every term is like the cells before it, and so needs
 * no reading. Any other row goes to take_row, with nothing counted or appended.
 */
#include "source/intake/intake.h"

#include <assert.h>

/* With a larger top, too many rows pass the screen and are then fetched again. */
enum { SCREENED_TOP_MAX_COUNT = 1000 };

typedef struct {
  int partition_count;
  int term_count;
  bool has_id;
  bool has_text; /* otherwise text is not plain */
} RowLayout;

typedef struct {
  const char *text; /* NULL for a term that has a key */
  int64_t key;
  size_t size;
  CellCategory category; /* to count it under; BLANK_CELL for none */
} PlainTerm;

static RowLayout row_layout_of(const Intake *intake) {
  const Order *order = &intake->rows->order;
  return (RowLayout){order->partition_count, order->term_count, intake->id_column != NO_COLUMN,
                     true};
}

/* For an argument that is text, in a database of UTF-8. False for want of memory. */
static inline bool fetch_utf8(sqlite3_value *argument, Value *text) {
  const char *bytes = (const char *)sqlite3_value_text(argument);
  *text = text_value(bytes, (size_t)sqlite3_value_bytes(argument));
  return bytes != NULL;
}

static ALWAYS_INLINED bool fetch_plain_text(const Intake *intake, int i, sqlite3_value *argument,
                                            PlainTerm *term) {
  const Column *column = &intake->rows->terms[i];
  const TermReader *reader = &intake->readers[i];
  Value text;
  if (intake->scan.call->encoding != SQLITE_UTF8 || sqlite3_value_type(argument) != SQLITE_TEXT ||
      !fetch_utf8(argument, &text))
    return false;
  bool is_collated = intake->rows->order.terms[i].is_collated;
  if (column->form == TIME_KEYS) {
    term->category = is_collated ? BLANK_CELL : ISO_CELL;
    return is_plain_time(column, text, &term->key);
  }
  term->text = (const char *)text.bytes;
  term->size = text.size;
  return is_collated || (reader->has_collation && reader->kind.counts[NUMBER_CELL] == 0 &&
                         idemp_kind_knows(&reader->kind, text, &term->category));
}

static ALWAYS_INLINED bool fetch_plain_terms(const Intake *intake, RowLayout layout,
                                             sqlite3_value **arguments, PlainTerm *terms) {
  assert(layout.term_count > 0);
  int i = 0;
  do {
    const Column *column = &intake->rows->terms[i];
    sqlite3_value *argument = arguments[layout.partition_count + i];
    terms[i] = (PlainTerm){.category = BLANK_CELL};
    if (UNLIKELY(intake->readers[i].notation != PLAIN_NOTATION) ||
        UNLIKELY(layout.has_text && !holds_numbers(column)
                     ? !fetch_plain_text(intake, i, argument, &terms[i])
                     : !fetch_plain_key(column, argument, &terms[i].key)))
      return false;
  } while (++i < layout.term_count);
  return true;
}

static ALWAYS_INLINED void count_cells(Intake *intake, RowLayout layout, const PlainTerm *terms) {
  for (int i = 0; i < layout.term_count; i++)
    if (terms[i].category != BLANK_CELL)
      intake->readers[i].kind.counts[terms[i].category]++;
}

static ALWAYS_INLINED int fetch_name(Call *call, sqlite3_value *argument, Value *name) {
  int type = sqlite3_value_type(argument);
  if (type == SQLITE_TEXT && call->encoding == SQLITE_UTF8)
    return fetch_utf8(argument, name) ? SQLITE_OK : SQLITE_NOMEM;
  return fetch_as(call, argument, type, DATABASE_ENCODING, name);
}

static ALWAYS_INLINED int fetch_group(Intake *intake, RowLayout layout, sqlite3_value **arguments,
                                      uint32_t *group) {
  Call *call = intake->scan.call;
  Value names[ORDER_MAX_NAMES];
  *group = 0;
  if (layout.partition_count == 0)
    return SQLITE_OK;
  for (int i = 0; i < layout.partition_count; i++) {
    int rc = fetch_name(call, arguments[i], &names[i]);
    if (rc != SQLITE_OK)
      return rc;
  }
  return group_of(call, &intake->groups, names, intake->group_collations, layout.partition_count,
                  group);
}

static ALWAYS_INLINED bool omit_plain_row(Rows *rows, uint32_t group, const PlainTerm *first) {
  return first->text ? has_cutoff(rows, group) &&
                           idemp_omit_value(rows, group, text_value(first->text, first->size))
                     : omit_key(rows, group, first->key);
}

static ALWAYS_INLINED int take_plain_row(Scan *scan, sqlite3_value **arguments, RowLayout layout) {
  Intake *intake = (Intake *)scan;
  Rows *rows = intake->rows;
  sqlite3_value **id = arguments + layout.partition_count + layout.term_count;
  PlainTerm terms[ORDER_MAX_NAMES];
  if ((layout.has_id && !intake->id_is_rowid && sqlite3_value_type(*id) != SQLITE_INTEGER) ||
      !fetch_plain_terms(intake, layout, arguments, terms))
    return idemp_scan_fetch(scan, arguments);

  count_cells(intake, layout, terms);
  uint32_t group;
  int rc = fetch_group(intake, layout, arguments, &group);
  if (rc != SQLITE_OK || omit_plain_row(rows, group, terms))
    return rc;
  for (int i = 0; i < layout.term_count && rc == SQLITE_OK; i++) {
    if (terms[i].text)
      rc = idemp_column_append_cell(scan->call, &rows->terms[i],
                                    text_value(terms[i].text, terms[i].size));
    else
      put_key(&rows->terms[i].keys, terms[i].key);
  }
  if (rc == SQLITE_OK && layout.has_id)
    rc = append_id(scan->call, &rows->ids, sqlite3_value_int64(*id));
  return rc == SQLITE_OK ? keep_row(intake, layout.partition_count > 0, group) : rc;
}

static ALWAYS_INLINED int screen_row(Scan *scan, sqlite3_value **arguments, RowLayout layout) {
  Intake *intake = (Intake *)scan;
  PlainTerm terms[ORDER_MAX_NAMES];
  if (!intake->rows->omissions.count || !fetch_plain_terms(intake, layout, arguments, terms))
    return SQLITE_OK;
  uint32_t group;
  int rc = fetch_group(intake, layout, arguments, &group);
  if (rc != SQLITE_OK || !omit_plain_row(intake->rows, group, terms))
    return rc;
  count_cells(intake, layout, terms);
  return ROW_OMITTED;
}

/* ---- For any layout ---- */

static NEVER_INLINED int take_any_row(Scan *scan, sqlite3_value **arguments) {
  return take_plain_row(scan, arguments, row_layout_of((Intake *)scan));
}

static NEVER_INLINED int screen_any_row(Scan *scan, sqlite3_value **arguments) {
  return screen_row(scan, arguments, row_layout_of((Intake *)scan));
}

static inline bool reads_numbers(const Scan *scan) {
  const Intake *intake = (const Intake *)scan;
  return holds_numbers(&intake->rows->terms[0]) && intake->readers[0].notation == PLAIN_NOTATION;
}

/* ---- For a lone term, whose numbers the scan can take by itself ---- */

/* Not while the column holds only NULLs: its next number may be its first, and must be noted. */
static void set_number_rule(Intake *intake) {
  Rows *rows = intake->rows;
  const Keys *keys = &rows->terms[0].keys;
  if (!reads_numbers(&intake->scan) || keys->count == keys->null_count)
    return;
  bool has_id = intake->id_column != NO_COLUMN;
  NumberRule *rule = &intake->scan.rule;
  *rule = (NumberRule){rows->terms[0].form == REAL_KEYS ? SQLITE_FLOAT : SQLITE_INTEGER,
                       INT64_MIN,
                       INT64_MAX,
                       .keys = &rows->terms[0].keys,
                       .most_keys = rows->records.width > 0 ? 0 : intake->pruner.next_count - 1,
                       .ids = has_id ? &rows->ids : NULL,
                       .ids_are_integers = !has_id || intake->id_is_rowid};
  if (rows->omissions.count) {
    Omission *omission = keyed_omission(rows, 0);
    rule->lowest_key = omission->lowest_key;
    rule->highest_key = omission->highest_key;
    rule->omitted_count = &omission->rows;
  }
}

static int take_lone_term(Scan *scan, sqlite3_value **arguments) {
  bool has_id = ((Intake *)scan)->id_column != NO_COLUMN;
  int rc = take_plain_row(scan, arguments, (RowLayout){0, 1, has_id, .has_text = true});
  if (rc == SQLITE_OK)
    set_number_rule((Intake *)scan);
  return rc;
}

static int screen_lone_term(Scan *scan, sqlite3_value **arguments) {
  if (!scan->rule.type)
    set_number_rule((Intake *)scan);
  return screen_row(scan, arguments, (RowLayout){.term_count = 1, .has_text = true});
}

/* ---- For one term under one partition: a copy for numbers, in which no loop is left ---- */

static int take_grouped_term_and_id(Scan *scan, sqlite3_value **arguments) {
  return reads_numbers(scan) ? take_plain_row(scan, arguments, (RowLayout){1, 1, .has_id = true})
                             : take_any_row(scan, arguments);
}

static int screen_grouped_term(Scan *scan, sqlite3_value **arguments) {
  return reads_numbers(scan) ? screen_row(scan, arguments, (RowLayout){1, .term_count = 1})
                             : screen_any_row(scan, arguments);
}

/* A screen pays by what SQLite then need not read. Any id but a rowid might yet be refused. */
static bool is_worth_screening(const Intake *intake) {
  Top top = intake->pruner.top;
  return top.unit != ALL_ROWS && (intake->rows->records.width > 0 ||
                                  (intake->id_is_rowid && top.count <= SCREENED_TOP_MAX_COUNT));
}

void idemp_intake_choose_shortcuts(Intake *intake) {
  Scan *scan = &intake->scan;
  RowLayout layout = row_layout_of(intake);
  bool is_lone = layout.term_count == 1 && layout.partition_count == 0;
  bool is_grouped = layout.term_count == 1 && layout.partition_count == 1;
  if (is_worth_screening(intake)) {
    scan->screen_row = is_lone      ? screen_lone_term
                       : is_grouped ? screen_grouped_term
                                    : screen_any_row;
    scan->screened_count = layout.partition_count + layout.term_count;
  }
  if (intake->rows->records.width == 0)
    scan->take_plain_row = is_lone                       ? take_lone_term
                           : is_grouped && layout.has_id ? take_grouped_term_and_id
                                                         : take_any_row;
}
