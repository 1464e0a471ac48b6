/* The errors for values that an intake cannot take. */
#include "reading/advice.h"
#include "source/catalog/collation.h"
#include "source/intake/intake.h"
#include "source/offers/rewrite.h"

static int locate_row(const Intake *intake, RowMark row, char **place) {
  const Relation *relation = intake->scan.relation;
  if (relation->id_column != NO_COLUMN || !row.has_id)
    return idemp_scan_locate(&intake->scan, row.number, place);
  *place = sqlite3_mprintf("%s %lld", relation->columns[intake->id_column], (long long)row.id);
  return *place ? SQLITE_OK : SQLITE_NOMEM;
}

typedef struct {
  const Intake *intake;
  int refused_term;
  Order order; /* as the offer has it */
  char *expressions[ORDER_MAX_NAMES];
} TermOffer;

/* The offer that suits the column best, but for the one that the message is about. */
static int choose_notation(const Verdict *verdict, int asked, bool is_refused_term) {
  if (is_refused_term)
    return asked;
  if (verdict->notation_count == 0 || verdict->is_mostly_text || asked == AS_COLLATED)
    return AS_COLLATED;
  return asked < verdict->notation_count ? asked : 0;
}

/* A custom collation cannot be passed on. */
static int note_own_collation(const Intake *intake, Term *term) {
  int rc =
      idemp_collation_of(intake->scan.call, intake->scan.relation, term->column, &term->collation);
  if (rc == SQLITE_ERROR)
    term->collation = COLLATE_BINARY;
  return rc == SQLITE_ERROR ? SQLITE_OK : rc;
}

/* Packed rows have the column's collation named in the order, under which a blank is not NULL. */
static int keep_text_term(TermOffer *offer, int i, const char *operand) {
  const Intake *intake = offer->intake;
  Term *term = &offer->order.terms[i];
  int rc = note_own_collation(intake, term);
  if (rc != SQLITE_OK || term->collation == COLLATE_BINARY || !intake->readers[i].kind.has_blank ||
      intake->scan.relation->view_schema)
    return rc;
  offer->expressions[i] = sqlite3_mprintf(UNLESS_BLANK, operand, operand);
  return offer->expressions[i] ? SQLITE_OK : SQLITE_NOMEM;
}

/* An offer must work, so it mends each term that would be refused. */
static int mend_term(TermOffer *offer, int i, int asked) {
  const Intake *intake = offer->intake;
  const Verdict *verdict = &intake->readers[i].verdict;
  Term *term = &offer->order.terms[i];
  bool is_refused = verdict->objection != NO_OBJECTION;
  bool is_text =
      verdict->notation_count == 0 && intake->readers[i].kind.categories > 1U << NUMBER_CELL;
  if (!is_refused && !is_text)
    return SQLITE_OK;
  int notation = choose_notation(verdict, asked, i == offer->refused_term);
  term->is_collated = is_refused && notation == AS_COLLATED;
  if (term->is_collated)
    return note_own_collation(intake, term);
  Reading reading = {intake->scan.relation, &offer->order, NO_COLUMN};
  char *operand = idemp_sql_name(idemp_source_name(reading, term->column));
  int rc = SQLITE_NOMEM;
  if (operand && !is_refused)
    rc = keep_text_term(offer, i, operand);
  else if (operand && (offer->expressions[i] = idemp_conversion_sql(verdict, notation, operand)))
    rc = SQLITE_OK;
  sqlite3_free(operand);
  return rc;
}

static char *offer_for_terms(void *context, int notation) {
  TermOffer *offer = context;
  const Intake *intake = offer->intake;
  Call *call = intake->scan.call;
  offer->order = intake->rows->order;
  int rc = SQLITE_OK;
  for (int i = 0; i < offer->order.term_count && rc == SQLITE_OK; i++)
    rc = mend_term(offer, i, notation);

  Reading reading = {intake->scan.relation, &offer->order, intake->id_column};
  char *text = NULL;
  if (rc == SQLITE_OK && notation == AS_COLLATED)
    text = idemp_rewrite_order(call, reading);
  else if (rc == SQLITE_OK && reading.relation->kind == PACKED_ROWS)
    text = sqlite3_mprintf("%s", offer->expressions[offer->refused_term]);
  else if (rc == SQLITE_OK)
    text = idemp_rewrite_terms(call, reading, offer->expressions);
  for (int i = 0; i < offer->order.term_count; i++) {
    sqlite3_free(offer->expressions[i]);
    offer->expressions[i] = NULL;
  }
  return text;
}

int idemp_intake_refuse_term(const Intake *intake, int term) {
  const Scan *scan = &intake->scan;
  const Verdict *verdict = &intake->readers[term].verdict;
  TermOffer *offer = allocate_zeroed(sizeof *offer);
  char *subject = sqlite3_mprintf("%s.%s", scan->relation->name,
                                  scan->relation->columns[intake->rows->order.terms[term].column]);
  char *place = NULL;
  int rc = offer && subject ? locate_row(intake, verdict->culprit->row, &place) : SQLITE_NOMEM;
  if (rc == SQLITE_OK) {
    offer->intake = intake;
    offer->refused_term = term;
    bool takes_bare_column = scan->in_order && !scan->as_whole_rows; /* idemp_forms */
    rc = idemp_refuse_column(scan->call, verdict,
                             (Advice){subject, place,
                                      scan->relation->kind == PACKED_ROWS ? "in idemp_rows, " : "",
                                      !takes_bare_column, offer_for_terms, offer});
  }
  sqlite3_free(offer);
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
