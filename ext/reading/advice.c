#include "reading/advice.h"

#include "host/quote.h"

#include <assert.h>

static const struct {
  const char *cause;  /* follows "which" */
  const char *beside; /* precedes the second sample */
  const char *aim;    /* of the offer, if there is just one reading */
} objections[] = {
    [AMONG_AMOUNTS] = {.cause = "is not a number",
                       "beside numbers such as",
                       "to make all that is no number NULL"},
    [AMONG_DATES] = {.cause = "is not a date",
                     "beside dates such as",
                     "to make all that is no date NULL"},
    [NOT_A_VALUE] = {.cause = "is neither a number nor text"},
    [UNLIKE_AMOUNTS] = {.cause = "is in another currency, unit or scale", "beside"},
    [UNLIKE_DATES] = {.cause = "mixes dates with times of day", "beside"},
    [VAGUE_DATE] =
        {.cause = "is no whole date or time of day: it has a two-digit year, a part missing, a "
                  "zone's name or more than 23 hours"},
    [NO_COMMON_MARK] = {.cause = "has a decimal comma", "beside the decimal point of"},
    [NO_COMMON_ORDER] = {.cause = "has the month first", "beside the day first in"},
    [MALFORMED_AMOUNT] = {.cause = "is not a number", .aim = "to make all that is no number NULL"},
    [NO_SUCH_DATE] = {.cause = "is a day or a time that does not exist",
                      .aim = "to make all that is no date NULL"},
    [TOO_MANY_DIGITS] = {.cause = "has more digits than a 64-bit integer",
                         .aim = "if 15 digits are enough"},
    [UNEVEN_UNITS] = {.cause = "has a unit that is not after a space in every row",
                      "beside",
                      "if all are in that unit"},
    [REAL_AMONG_COMMAS] = {.cause = "SQLite may have made of text whose '.' separated thousands",
                           "beside the decimal comma of",
                           "if it is right as it is"},
    [AMBIGUOUS_MARK] = {.cause = "could have a decimal point or a decimal comma"},
    [AMBIGUOUS_ORDER] = {.cause = "could have the day or the month first"},
    [MISPLACED_AS_TEXT] = {.cause = "SQLite orders as text", .aim = "to clean it"},
};

static const char *const premises[] = {[POINT_FIGURES] = "for a decimal point",
                                       [COMMA_FIGURES] = "for a decimal comma",
                                       [DAY_FIRST_DATES] = "for the day first",
                                       [MONTH_FIRST_DATES] = "for the month first"};

char *idemp_conversion_sql(const Verdict *verdict, int notation, const char *operand) {
  assert(notation >= 0 && notation < verdict->notation_count);
  const Family *family = verdict->family;
  Notation chosen = verdict->notations[notation];
  if (is_date_notation(chosen))
    return sqlite3_mprintf("idemp_date(%s%s)", operand,
                           !family->needs_order        ? ""
                           : chosen == DAY_FIRST_DATES ? ", 'DMY'"
                                                       : ", 'MDY'");
  const char *mark = chosen == COMMA_FIGURES ? ", ','" : "";
  if (family->unit.size == 0)
    return sqlite3_mprintf("idemp_number(%s%s)", operand, mark);
  if (family->unit.has_plural)
    return sqlite3_mprintf("idemp_number(replace(replace(%s, '%qs', ''), %Q, '')%s)", operand,
                           family->unit.text, family->unit.text, mark);
  return sqlite3_mprintf("idemp_number(replace(%s, %Q, '')%s)", operand, family->unit.text, mark);
}

/* The message so far, and whether any part of it could not be allocated. */
typedef struct {
  sqlite3_str *text;
  bool has_failed;
} Refusal;

static void append_offer(Refusal *refusal, char *offer) {
  refusal->has_failed |= !offer;
  sqlite3_str_appendf(refusal->text, "write %z", offer);
}

static void append_conversions(Refusal *refusal, const Verdict *verdict, Advice advice) {
  const char *aim = objections[verdict->objection].aim;
  for (int i = 0; i < verdict->notation_count; i++) {
    sqlite3_str_appendall(refusal->text,
                          verdict->is_mostly_text && advice.can_collate ? "; or, " : "; ");
    if (aim)
      sqlite3_str_appendf(refusal->text, "%s, ", aim);
    if (verdict->notation_count > 1)
      sqlite3_str_appendf(refusal->text, "%s, ", premises[verdict->notations[i]]);
    sqlite3_str_appendall(refusal->text, advice.manner ? advice.manner : "");
    append_offer(refusal, advice.offer(advice.context, i));
  }
}

static void append_collated_offer(Refusal *refusal, Advice advice, bool is_first) {
  if (!advice.can_collate)
    return;
  sqlite3_str_appendf(refusal->text, "; %sto order it as SQLite does, ", is_first ? "" : "or, ");
  append_offer(refusal, advice.offer(advice.context, AS_COLLATED));
}

static void append_cause(sqlite3_str *text, const Verdict *verdict, const char *place,
                         const char *cause) {
  sqlite3_str_appendf(text, "%s%s%s, which %s",
                      idemp_quote_value(sample_value(verdict->culprit)).text, place ? " at " : "",
                      place, cause);
  if (verdict->beside)
    sqlite3_str_appendf(text, ", %s %s", objections[verdict->objection].beside,
                        idemp_quote_value(sample_value(verdict->beside)).text);
}

void idemp_append_objection(sqlite3_str *text, const Verdict *verdict) {
  append_cause(text, verdict, NULL, objections[verdict->objection].cause);
}

static int refuse_for(Call *call, const Verdict *verdict, const char *cause, Advice advice) {
  Refusal refusal = {.text = sqlite3_str_new(NULL)};
  sqlite3_str_appendf(refusal.text, "%s holds ", advice.subject);
  append_cause(refusal.text, verdict, advice.place, cause);
  if (verdict->may_be_versions && advice.can_collate)
    sqlite3_str_appendall(refusal.text, "; if these are versions, COLLATE UINT orders them");
  if (verdict->is_mostly_text)
    append_collated_offer(&refusal, advice, true);
  append_conversions(&refusal, verdict, advice);
  if (!verdict->is_mostly_text)
    append_collated_offer(&refusal, advice, verdict->notation_count == 0);
  char *message = sqlite3_str_finish(refusal.text);
  int rc =
      message && !refusal.has_failed ? idemp_fail(call, SQLITE_ERROR, "%s", message) : SQLITE_NOMEM;
  sqlite3_free(message);
  return rc;
}

int idemp_refuse_column(Call *call, const Verdict *verdict, Advice advice) {
  assert(verdict->objection != NO_OBJECTION);
  return refuse_for(call, verdict, objections[verdict->objection].cause, advice);
}

/* ---- Arguments and lists ---- */

static char *offer_for_x(void *verdict, int notation) {
  return idemp_conversion_sql(verdict, notation, "x");
}

static char *offer_number_for_x(void *context, int notation) {
  const Verdict *verdict = context;
  if (sample_value(verdict->culprit).type == SQLITE_BLOB)
    return sqlite3_mprintf("CAST(x AS TEXT)");
  char *conversion = offer_for_x(context, notation);
  return conversion && is_date_notation(verdict->notations[notation])
             ? sqlite3_mprintf("julianday(%z)", conversion)
             : conversion;
}

static int refuse_x(Call *call, Verdict verdict, const char *cause, Advice advice) {
  char place[48];
  sqlite3_snprintf(sizeof place, place, "%s %lld", advice.place,
                   (long long)verdict.culprit->row.number);
  advice.place = place;
  advice.manner = "with x for the value, ";
  advice.context = &verdict;
  return refuse_for(call, &verdict, cause, advice);
}

int idemp_refuse_values(Call *call, const Verdict *verdict, const char *subject, const char *unit) {
  int rc = refuse_x(call, *verdict, objections[verdict->objection].cause,
                    (Advice){subject, unit, .offer = offer_for_x});
  if (rc != SQLITE_ERROR || !(verdict->is_mostly_text || verdict->notation_count == 0))
    return rc;
  call->message = sqlite3_mprintf("%z; to take the values as they stand, give idemp_counts or "
                                  "idemp_sorted an order with COLLATE BINARY",
                                  call->message);
  return call->message ? rc : SQLITE_NOMEM;
}

int idemp_refuse_number(Call *call, Value value, const char *subject, const char *unit,
                        int64_t number) {
  ColumnKind *kind = allocate_zeroed(sizeof *kind);
  if (!kind)
    return SQLITE_NOMEM;
  Cell cell;
  idemp_cell_parse(value, &cell);
  assert(cell.category != BLANK_CELL);
  idemp_kind_note(kind, &cell, (RowMark){.number = number});
  Verdict verdict = idemp_kind_verdict(kind, NULL);
  if (verdict.objection == NO_OBJECTION && cell.category == ISO_CELL && cell.date.orders)
    verdict = (Verdict){.notations = {DAY_FIRST_DATES}, 1, &kind->dates};
  idemp_kind_insist_on_plain(kind, &verdict);
  const char *cause = objections[verdict.objection].cause;
  if (verdict.objection == MISPLACED_AS_TEXT)
    cause = cell.category < DATE_CELL ? "is not a plain number" : "is a date or time, not a number";
  if (verdict.objection == NO_OBJECTION || verdict.objection == NOT_A_VALUE) {
    verdict = (Verdict){cell.category == BLOB_CELL ? MISPLACED_AS_TEXT : MALFORMED_AMOUNT,
                        &kind->firsts[cell.category], .notations = {POINT_FIGURES},
                        .notation_count = 1, .family = &kind->dates};
    cause = objections[MALFORMED_AMOUNT].cause;
  }
  int rc = refuse_x(call, verdict, cause, (Advice){subject, unit, .offer = offer_number_for_x});
  sqlite3_free(kind);
  if (rc != SQLITE_ERROR || cell.category != WORD_CELL)
    return rc;
  call->message = sqlite3_mprintf(
      "%z; to order or count text, give a table or idemp_rows to idemp_counts", call->message);
  return call->message ? rc : SQLITE_NOMEM;
}

int idemp_refuse_id(Call *call, Value value, const char *subject, const char *place) {
  return idemp_fail(call, SQLITE_ERROR, "%s holds %s at %s, but %s", subject,
                    idemp_quote_value(value).text, place,
                    value.type == SQLITE_NULL
                        ? "an id cannot be NULL; filter the row out"
                        : "an id must be an integer; use a rowid, and join on that");
}
