#include "source/intake/intake.h"

#include "source/catalog/collation.h"

static int take_odd_id(Intake *intake, Value id) {
  int rc = read_number(intake->scan.call, &id, NULL);
  if (rc != SQLITE_OK)
    return rc;
  return id.type == SQLITE_INTEGER ? append_id(intake->scan.call, &intake->rows->ids, id.integer)
                                   : idemp_intake_refuse_id(intake, id);
}

static RowMark current_row(const Intake *intake) {
  const Ids *ids = &intake->rows->ids;
  return (RowMark){intake->scan.row_number, ids->count > 0,
                   ids->count ? id_at(ids, ids->count - 1) : 0};
}

static int append_as_written(Call *call, Column *column, Value value) {
  int rc = idemp_convert_for(call, &value, column->collation);
  return rc == SQLITE_OK ? append_value(call, column, value) : rc;
}

/* The cell's text must be UTF-8. Ends the scan if earlier cells were read in another notation. */
static int note_cell(Intake *intake, TermReader *reader, Value written, Cell *cell) {
  bool is_first = reader->kind.categories == 0;
  idemp_cell_parse(written, cell);
  idemp_kind_note(&reader->kind, cell, current_row(intake));
  Notation notation = idemp_kind_notation(&reader->kind);
  intake->must_rescan = notation != reader->notation && (!is_first || notation == NO_NOTATION);
  reader->notation = notation;
  return intake->must_rescan ? SQLITE_DONE : SQLITE_OK;
}

/* A column's own collation is looked up at its first text, so numbers may have any. */
static int take_text(Intake *intake, int i, Value written) {
  Call *call = intake->scan.call;
  TermReader *reader = &intake->readers[i];
  Column *column = &intake->rows->terms[i];
  int rc = SQLITE_OK;
  if (!reader->has_collation) {
    rc = idemp_collation_of(call, intake->scan.relation, intake->rows->order.terms[i].column,
                            &column->collation);
    reader->has_collation = true;
    column->packs_times = reader->kind.categories == 1U << ISO_CELL;
  }
  return rc == SQLITE_OK ? append_as_written(call, column, written) : rc;
}

/* For a cell that may be unlike those before. `text` is what was written, but in UTF-8. */
static int take_cell(Intake *intake, int i, Value written, Value text, sqlite3_value *origin) {
  Call *call = intake->scan.call;
  TermReader *reader = &intake->readers[i];
  Column *column = &intake->rows->terms[i];
  Cell cell;
  int rc = note_cell(intake, reader, text, &cell);
  if (rc != SQLITE_OK)
    return rc;
  if (reader->notation != PLAIN_NOTATION) {
    char room[ISO_DATE_BYTES];
    column->packs_times = true;
    return append_value(call, column, idemp_cell_read(&cell, reader->notation, room));
  }
  rc = read_number(call, &text, origin);
  if (rc != SQLITE_OK)
    return rc;
  return text.type == SQLITE_TEXT ? take_text(intake, i, written)
                                  : append_value(call, column, text);
}

static int take_term(Intake *intake, int i, Value written, sqlite3_value *origin) {
  Call *call = intake->scan.call;
  TermReader *reader = &intake->readers[i];
  Column *column = &intake->rows->terms[i];
  if (intake->rows->order.terms[i].is_collated)
    return append_as_written(call, column, written);

  Value text = written;
  int rc = convert_text(call, &text, SQLITE_UTF8);
  if (rc != SQLITE_OK)
    return rc;
  if (reader->notation == PLAIN_NOTATION && reader->kind.counts[NUMBER_CELL] > 0) {
    Value number = text;
    rc = read_number(call, &number, origin);
    if (rc != SQLITE_OK || !has_bytes(number))
      return rc == SQLITE_OK ? append_value(call, column, number) : rc;
  } else if (reader->notation == PLAIN_NOTATION && text.type == SQLITE_TEXT &&
             idemp_kind_glance(&reader->kind, text)) {
    return take_text(intake, i, written);
  }
  return take_cell(intake, i, written, text, origin);
}

/* A time of the column's shape is like those before it, so it need only be counted. */
static inline bool is_packed_time(Intake *intake, int i, Value value, int64_t *key) {
  bool is_packed = is_plain_time(&intake->rows->terms[i], value, key);
  intake->readers[i].kind.counts[ISO_CELL] += is_packed;
  return is_packed;
}

/* Whether a value needs no reading: put_key can take its key. */
static inline bool needs_no_reading(Intake *intake, int i, Value value, int64_t *key) {
  return intake->readers[i].notation == PLAIN_NOTATION &&
         (is_plain(&intake->rows->terms[i], value, key) || is_packed_time(intake, i, value, key));
}

/* A term that was just taken as it stands needs no second copy of its bytes. */
static Value carried_form(const Intake *intake, int term, Value value) {
  const Rows *rows = intake->rows;
  if (term < 0 || term >= rows->order.term_count || !has_bytes(value) ||
      intake->readers[term].notation != PLAIN_NOTATION)
    return value;
  Value taken = value_at(&rows->terms[term], rows->terms[term].keys.count - 1);
  bool is_same =
      taken.type == value.type && (value.type == SQLITE_BLOB || taken.encoding == value.encoding);
  return is_same ? (Value){HELD_ELSEWHERE, .integer = term} : value;
}

static int carry_row(Intake *intake, const Value *values, sqlite3_value **origins) {
  const Scan *scan = &intake->scan;
  Rows *rows = intake->rows;
  int rc = SQLITE_OK;
  for (int i = 0; i < rows->records.width && rc == SQLITE_OK; i++) {
    int from = intake->carried_from[i];
    if (from < scan->column_count)
      intake->record[i] = carried_form(intake, from - rows->order.partition_count, values[from]);
    else
      rc = fetch_value(scan->call, origins[from], DATABASE_ENCODING, &intake->record[i]);
  }
  return rc == SQLITE_OK ? idemp_records_append(scan->call, &rows->records, intake->record) : rc;
}

static int take_row(Scan *scan, const Value *values, sqlite3_value **origins) {
  Intake *intake = (Intake *)scan;
  Rows *rows = intake->rows;
  int first_term = rows->order.partition_count;
  bool left_out = false;
  int rc = intake->ignores_nulls ? idemp_intake_leaves_out(scan, values, &left_out) : SQLITE_OK;
  if (rc != SQLITE_OK || left_out)
    return rc;

  if (intake->id_column != NO_COLUMN) {
    const Value *id = &values[scan->column_count - 1];
    rc = id->type == SQLITE_INTEGER ? append_id(scan->call, &rows->ids, id->integer)
                                    : take_odd_id(intake, *id);
  }
  for (int i = 0; i < rows->order.term_count && rc == SQLITE_OK; i++) {
    Value value = values[first_term + i];
    int64_t key = 0;
    if (needs_no_reading(intake, i, value, &key))
      put_key(&rows->terms[i].keys, key);
    else
      rc = take_term(intake, i, value, origins ? origins[first_term + i] : NULL);
  }
  uint32_t group = 0;
  if (rc == SQLITE_OK && first_term > 0)
    rc =
        group_of(scan->call, &intake->groups, values, intake->group_collations, first_term, &group);
  /* A row past the top was still taken: it might be refused, or turn integers into REALs. */
  if (rc != SQLITE_OK || (has_cutoff(rows, group) && idemp_omit_last_row(rows, group)))
    return rc;
  if (origins && rows->records.width > 0) /* packed rows have neither */
    rc = carry_row(intake, values, origins);
  return rc == SQLITE_OK ? keep_row(intake, first_term > 0, group) : rc;
}

/* A column that the order names too is read once. The extras share carried_from's allocation. */
static int begin_carrying(Intake *intake, const int *carried, int count) {
  Scan *scan = &intake->scan;
  intake->rows->records.width = count;
  intake->carried_from = allocate_array(2 * (size_t)count, sizeof(int));
  intake->record = allocate_array((size_t)count, sizeof(Value));
  if (!intake->carried_from || !intake->record)
    return SQLITE_NOMEM;
  int *extras = intake->carried_from + count;
  scan->extras = extras;
  for (int i = 0; i < count; i++) {
    int from = scan->column_count - 1;
    while (from >= 0 && scan->columns[from] != carried[i])
      from--;
    intake->carried_from[i] = from >= 0 ? from : scan->column_count + scan->extra_count;
    if (from < 0)
      extras[scan->extra_count++] = carried[i];
  }
  return SQLITE_OK;
}

static int begin_intake(Intake *intake) {
  Scan *scan = &intake->scan;
  Order *order = &intake->rows->order;
  int rc = SQLITE_OK;
  for (int i = 0; i < order->partition_count && rc == SQLITE_OK; i++) {
    Term *term = &order->partitions[i];
    scan->columns[scan->column_count++] = term->column;
    if (!term->is_collated)
      rc = idemp_collation_of(scan->call, scan->relation, term->column, &term->collation);
    intake->group_collations[i] = term->collation;
  }
  for (int i = 0; i < order->term_count; i++) {
    const Term *term = &order->terms[i];
    scan->columns[scan->column_count++] = term->column;
    intake->ignores_nulls |= term->direction.nulls == NULLS_IGNORED;
  }
  if (intake->id_column != NO_COLUMN)
    scan->columns[scan->column_count++] = intake->id_column;
  return rc;
}

/* ---- Scanning, once or more ---- */

static void empty_rows(Intake *intake, Top top) {
  Rows *rows = intake->rows;
  for (int i = 0; i < rows->order.term_count; i++) {
    const Term *term = &rows->order.terms[i];
    idemp_column_free(&rows->terms[i]);
    rows->terms[i] = (Column){.keeps_types = term->is_collated,
                              .packs_times = term->is_collated,
                              .collation = term->collation};
    intake->readers[i].has_collation = false;
  }
  idemp_column_free(&rows->groups);
  idemp_column_free(&rows->ids.stored);
  rows->ids = (Ids){0};
  idemp_records_free(&rows->records);
  rows->records = (Records){.width = rows->records.width};
  sqlite3_free(take_omissions(rows).partitions);
  idemp_groups_free(&intake->groups);
  intake->groups = (Groups){0};
  intake->pruner = idemp_pruner(top);
}

static void begin_rescan(Intake *intake) {
  Scan *scan = &intake->scan;
  scan->row_number = 0;
  scan->rc = SQLITE_OK;
  intake->must_rescan = false;
  for (int i = 0; i < intake->rows->order.term_count; i++) {
    if (intake->readers[i].notation == NO_NOTATION) {
      scan->take_row = idemp_intake_note_row;
      scan->take_plain_row = NULL;
      scan->screen_row = NULL;
    }
  }
}

/* A kind only ever learns, so this ends even if the rows differ each time. */
static int scan_until_settled(Intake *intake, Top top) {
  Scan *scan = &intake->scan;
  for (int64_t rows_seen = 0;; begin_rescan(intake)) {
    empty_rows(intake, top);
    int rc = idemp_scan(scan);
    if (intake->must_rescan)
      rows_seen = scan->row_number;
    else if (rc != SQLITE_OK || scan->row_number >= rows_seen ||
             scan->take_row == idemp_intake_note_row)
      return rc;
    else
      return idemp_fail(scan->call, SQLITE_ERROR,
                        "%s had to be read again, and then gave fewer rows; copy it into a table",
                        scan->relation->name);
  }
}

int idemp_take_in(Call *call, const Relation *relation, Wanted wanted, Rows *rows) {
  int term_count = rows->order.term_count;
  Intake *intake = allocate_zeroed(sizeof *intake + (size_t)term_count * sizeof(TermReader));
  if (!intake)
    return SQLITE_NOMEM;
  intake->scan = (Scan){call,
                        relation,
                        rows->order.condition,
                        .in_order = wanted.in_order,
                        .as_whole_rows = wanted.as_whole_rows,
                        .take_row = take_row};
  intake->rows = rows;
  intake->id_column = wanted.id_column;
  intake->id_is_rowid = relation->kind == A_TABLE && wanted.id_column >= relation->declared_count;
  intake->pruner = idemp_pruner(wanted.top);

  int rc = begin_intake(intake);
  if (rc == SQLITE_OK && wanted.carried_count > 0)
    rc = begin_carrying(intake, wanted.carried, wanted.carried_count);
  idemp_intake_choose_shortcuts(intake);
  if (rc == SQLITE_OK)
    rc = scan_until_settled(intake, wanted.top);
  if (rc == SQLITE_OK)
    rc = idemp_intake_judge(intake);
  if (rc == SQLITE_OK)
    rc = idemp_finish_pruning(call, &intake->pruner, rows, count_partitions(intake));
  idemp_groups_free(&intake->groups);
  sqlite3_free(intake->carried_from);
  sqlite3_free(intake->record);
  sqlite3_free(intake);
  return rc;
}
