#include "source/census.h"

#include "reading/advice.h"
#include "reading/decimal.h"
#include "source/rewrite.h"

static void take_sample(Sample *sample, Value value, RowMark row) {
  sample->value = value;
  sample->row = row;
  if (has_bytes(value)) {
    sample->value.size = (uint32_t)smaller(value.size, sizeof sample->bytes);
    memcpy(sample->bytes, value.bytes, sample->value.size);
  }
}

void idemp_census_count(Census *census, Value read, Value written, RowMark row) {
  if (is_number(read)) {
    take_sample(&census->number, written, row);
  } else {
    Figure figure = read.type == SQLITE_TEXT ? idemp_figure_of(read) : A_WORD;
    bool is_misplaced = figure > AN_ISO_DATE;
    if (!census->other.value.type || read.type == SQLITE_BLOB ||
        (is_misplaced && !census->has_misplaced_figure))
      take_sample(&census->other, read, row);
    census->has_word |= figure == A_WORD;
    census->has_misplaced_figure |= is_misplaced;
  }
  census->is_unusable |=
      read.type == SQLITE_BLOB || (census->number.value.type && census->other.value.type);
}

/* Among dates it is the number that does not belong. NULLIF needs every digit of a REAL. */
static int remedy_for_column(Call *call, const Census *census, const char *operand,
                             Remedy *remedy) {
  Value other = sample_value(&census->other);
  Figure figure = other.type == SQLITE_TEXT ? idemp_figure_of(other) : A_WORD;
  if (figure != AN_ISO_DATE)
    return idemp_remedy_for(other, operand, remedy);
  Value number = sample_value(&census->number);
  Quoted literal = idemp_quote_value(number);
  int rc = number.type == SQLITE_FLOAT ? idemp_print_literal(call, number.real, literal.text)
                                       : SQLITE_OK;
  if (rc != SQLITE_OK)
    return rc;
  *remedy = (Remedy){sqlite3_mprintf("NULLIF(%s, %s)", operand, literal.text), ""};
  return remedy->expression ? SQLITE_OK : SQLITE_NOMEM;
}

static char *advice_for_column(Call *call, const Census *census, CensusSubject subject,
                               const char *operand) {
  Remedy remedy;
  if (remedy_for_column(call, census, operand, &remedy) != SQLITE_OK)
    return NULL;
  if (!remedy.expression)
    return sqlite3_mprintf("%s", remedy.remark);
  char *rewritten = subject.rewrite(subject.context, remedy.expression);
  sqlite3_free(remedy.expression);
  return rewritten ? sqlite3_mprintf("to clean it, write %z%s", rewritten, remedy.remark) : NULL;
}

int idemp_census_refuse(Call *call, const Census *census, CensusSubject subject) {
  char *operand = idemp_sql_name(subject.column);
  char *advice = operand ? advice_for_column(call, census, subject, operand) : NULL;
  Value other = sample_value(&census->other);
  bool has_number = census->number.value.type;
  int rc = SQLITE_NOMEM;
  if (advice)
    rc = idemp_fail(
        call, SQLITE_ERROR,
        "%s holds %s at %s, %s%s%s; %s; or, to order it as SQLite does, write %s COLLATE %s",
        subject.subject, idemp_quote_value(other).text, subject.place, idemp_describe(other),
        has_number ? ", beside numbers such as " : "",
        has_number ? idemp_quote_value(sample_value(&census->number)).text : "", advice, operand,
        idemp_collation_name(subject.collation));
  sqlite3_free(operand);
  sqlite3_free(advice);
  return rc;
}
