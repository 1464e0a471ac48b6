#include "source/intake.h"

#include "list/advice.h"
#include "list/reading.h"
#include "source/census.h"
#include "source/collation.h"
#include "source/groups.h"
#include "source/rewrite.h"
#include "source/scan.h"

/* The scan's columns are the partitions, then the terms, then any id. */
typedef struct {
  Scan scan;
  Rows *rows;
  int id_column;
  bool ignores_nulls;
  Groups groups;
  Collation group_collations[ORDER_MAX_NAMES];
  int refused_term;
  Census censuses[];
} Intake;

/* ---- Refusals ---- */

static int locate_row(const Intake *intake, RowMark row, char **place) {
  const Relation *relation = intake->scan.relation;
  if (relation->id_column != NO_COLUMN || !row.has_id)
    return idemp_scan_locate(&intake->scan, row.number, place);
  *place = sqlite3_mprintf("%s %lld", relation->columns[intake->id_column], (long long)row.id);
  return *place ? SQLITE_OK : SQLITE_NOMEM;
}

static char *rewrite_refused_term(void *context, const char *expression) {
  const Intake *intake = context;
  Reading reading = {intake->scan.relation, &intake->rows->order, intake->id_column};
  if (reading.relation->kind == PACKED_ROWS)
    return sqlite3_mprintf("%s in idemp_rows", expression);
  return idemp_rewrite_column(intake->scan.call, reading,
                              reading.order->terms[intake->refused_term].column, expression);
}

/* Other terms may hold text in rows not yet read. A custom collation cannot be passed on. */
static int note_collations(Intake *intake, int refused_term) {
  Order *order = &intake->rows->order;
  for (int i = 0; i < order->term_count; i++) {
    Term *term = &order->terms[i];
    if (term->is_collated || (i != refused_term && intake->censuses[i].number.value.type))
      continue;
    int rc = idemp_collation_of(intake->scan.call, intake->scan.relation, term->column,
                                &term->collation);
    if (rc != SQLITE_OK && rc != SQLITE_ERROR)
      return rc;
  }
  return SQLITE_OK;
}

static int refuse_term(Intake *intake, int term) {
  const Relation *relation = intake->scan.relation;
  Order *order = &intake->rows->order;
  int rc = note_collations(intake, term);
  if (rc != SQLITE_OK)
    return rc;
  intake->refused_term = term;
  /* Once cleaned, the column is numbers, and needs no collation. */
  Collation collation = order->terms[term].collation;
  order->terms[term].collation = COLLATE_BINARY;

  const char *column = relation->columns[order->terms[term].column];
  char *subject = sqlite3_mprintf("%s.%s", relation->name, column);
  char *place = NULL;
  rc = subject ? locate_row(intake, intake->censuses[term].other.row, &place) : SQLITE_NOMEM;
  if (rc == SQLITE_OK)
    rc = idemp_census_refuse(
        intake->scan.call, &intake->censuses[term],
        (CensusSubject){column, subject, place, rewrite_refused_term, intake, collation});
  sqlite3_free(subject);
  sqlite3_free(place);
  return rc;
}

static int refuse_id(const Intake *intake, Value id) {
  const Scan *scan = &intake->scan;
  char *subject =
      sqlite3_mprintf("%s.%s", scan->relation->name, scan->relation->columns[intake->id_column]);
  char *place = NULL;
  int rc = subject ? idemp_scan_locate(scan, scan->row_number, &place) : SQLITE_NOMEM;
  if (rc == SQLITE_OK)
    rc = idemp_refuse_id(scan->call, id, subject, place);
  sqlite3_free(subject);
  sqlite3_free(place);
  return rc;
}

/* ---- Rows ---- */

static int leaves_out(const Intake *intake, const Value *terms, bool *left_out) {
  const Order *order = &intake->rows->order;
  for (int i = 0; i < order->term_count && !*left_out; i++) {
    Value value = terms[i];
    if (order->terms[i].direction.nulls != NULLS_IGNORED)
      continue;
    bool may_be_blank = value.type == SQLITE_TEXT && !order->terms[i].is_collated;
    int rc = may_be_blank ? convert_text(intake->scan.call, &value, SQLITE_UTF8) : SQLITE_OK;
    if (rc != SQLITE_OK)
      return rc;
    *left_out = may_be_blank ? is_blank(value) : value.type == SQLITE_NULL;
  }
  return SQLITE_OK;
}

static int take_odd_id(Intake *intake, Value id) {
  int rc = read_number(intake->scan.call, &id, NULL);
  if (rc != SQLITE_OK)
    return rc;
  return id.type == SQLITE_INTEGER ? append_id(intake->scan.call, &intake->rows->ids, id.integer)
                                   : refuse_id(intake, id);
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

/* A column's own collation is looked up at its first text, so numbers may have any. */
static int take_term(Intake *intake, int i, Value written, sqlite3_value *origin) {
  Call *call = intake->scan.call;
  const Term *term = &intake->rows->order.terms[i];
  Column *column = &intake->rows->terms[i];
  if (term->is_collated)
    return append_as_written(call, column, written);

  Value value = written;
  int rc = read_number(call, &value, origin);
  if (rc != SQLITE_OK)
    return rc;
  if (is_news(&intake->censuses[i], value)) {
    Value spelled = written;
    if (is_number(value) && (rc = convert_text(call, &spelled, SQLITE_UTF8)))
      return rc;
    idemp_census_count(&intake->censuses[i], value, spelled, current_row(intake));
  }
  if (intake->censuses[i].is_unusable)
    return refuse_term(intake, i);
  if (value.type != SQLITE_TEXT)
    return append_value(call, column, value);
  if (column->form != CELL_KEYS)
    rc = idemp_collation_of(call, intake->scan.relation, term->column, &column->collation);
  return rc == SQLITE_OK ? append_as_written(call, column, written) : rc;
}

static int take_group(Intake *intake, const Value *values) {
  uint32_t group = 0;
  int rc = idemp_group_of(intake->scan.call, &intake->groups, values, intake->group_collations,
                          intake->rows->order.partition_count, &group);
  return rc == SQLITE_OK ? append_key(intake->scan.call, &intake->rows->groups.keys, group) : rc;
}

static int take_row(Scan *scan, const Value *values, sqlite3_value **origins) {
  Intake *intake = (Intake *)scan;
  Rows *rows = intake->rows;
  int first_term = rows->order.partition_count;
  bool left_out = false;
  int rc = intake->ignores_nulls ? leaves_out(intake, values + first_term, &left_out) : SQLITE_OK;
  if (rc != SQLITE_OK || left_out)
    return rc;

  if (intake->id_column != NO_COLUMN) {
    const Value *id = &values[scan->column_count - 1];
    rc = id->type == SQLITE_INTEGER ? append_id(scan->call, &rows->ids, id->integer)
                                    : take_odd_id(intake, *id);
  }
  for (int i = 0; i < rows->order.term_count && rc == SQLITE_OK; i++) {
    const Value *value = &values[first_term + i];
    Column *column = &rows->terms[i];
    /* One more integer among integers, which is most of what is ever read, needs no thought. */
    if (value->type == SQLITE_INTEGER && column->form == INTEGER_KEYS &&
        has_room_for(&column->keys, value->integer))
      rc = append_key(scan->call, &column->keys, value->integer);
    else
      rc = take_term(intake, i, *value, origins ? origins[first_term + i] : NULL);
  }
  return rc == SQLITE_OK && first_term > 0 ? take_group(intake, values) : rc;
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
    intake->rows->terms[i] =
        (Column){.keeps_types = term->is_collated, .collation = term->collation};
  }
  if (intake->id_column != NO_COLUMN)
    scan->columns[scan->column_count++] = intake->id_column;
  return rc;
}

int idemp_take_in(Call *call, const Relation *relation, int id_column, bool in_order, Rows *rows) {
  int term_count = rows->order.term_count;
  Intake *intake = allocate_zeroed(sizeof *intake + (size_t)term_count * sizeof(Census));
  if (!intake)
    return SQLITE_NOMEM;
  intake->scan = (Scan){call, relation, .in_order = in_order, .take_row = take_row};
  intake->rows = rows;
  intake->id_column = id_column;

  int rc = begin_intake(intake);
  if (rc == SQLITE_OK)
    rc = idemp_scan(&intake->scan);
  for (int i = 0; i < term_count && rc == SQLITE_OK; i++)
    if (!is_orderable(&intake->censuses[i]))
      rc = refuse_term(intake, i);
  idemp_groups_free(&intake->groups);
  sqlite3_free(intake);
  return rc;
}
