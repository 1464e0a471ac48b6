/* The errors for values that an intake cannot take. */
#include "reading/advice.h"
#include "source/collation.h"
#include "source/intake.h"
#include "source/rewrite.h"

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

int idemp_intake_refuse_term(Intake *intake, int term) {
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

int idemp_intake_refuse_id(const Intake *intake, Value id) {
  const Scan *scan = &intake->scan;
  char *subject =
      sqlite3_mprintf("%s.%s", scan->relation->name, scan->relation->columns[intake->id_column]);
  char *place = NULL;
  int rc = subject ? idemp_scan_locate(scan, scan->row_number, &place) : SQLITE_NOMEM;
  if (rc == SQLITE_OK)
    rc = idemp_offer_ranked_view(scan->call, idemp_refuse_id(scan->call, id, subject, place),
                                 (Reading){scan->relation, &intake->rows->order, NO_COLUMN});
  sqlite3_free(subject);
  sqlite3_free(place);
  return rc;
}
