/*
 * What an ordering column without COLLATE has held so far. It is ordered as numbers or as text;
 * one that is neither, or only looks like text, is refused rather than guessed at.
 */
#ifndef IDEMP_SOURCE_CENSUS_H
#define IDEMP_SOURCE_CENSUS_H

#include "host/quote.h"
#include "list/compare.h"
#include "reading/figures.h"

/* A row of a source, for a message. */
typedef struct {
  int64_t number; /* from 1 */
  bool has_id;
  int64_t id;
} RowMark;

/* A copy of a value, cut short if need be. */
typedef struct {
  Value value; /* its type is 0 if there is none; see sample_value */
  unsigned char bytes[128];
  RowMark row;
} Sample;

/* All zeros has seen nothing. */
typedef struct {
  Sample number;
  Sample other; /* the first value that is no number, until one comes that is more to the point */
  bool has_word;
  bool has_misplaced_figure;
  bool is_unusable; /* whatever follows */
} Census;

static inline Value sample_value(const Sample *sample) {
  Value value = sample->value;
  if (has_bytes(value))
    value.bytes = sample->bytes;
  return value;
}

/* Whether a value, as read_number left it, could change what the census says. */
static inline bool is_news(const Census *census, Value read) {
  if (is_number(read))
    return !census->number.value.type;
  return read.type == SQLITE_BLOB || (read.type == SQLITE_TEXT && !census->has_word);
}

/* `read` is what read_number made of `written`, and is news. A number's text must be UTF-8. */
void idemp_census_count(Census *census, Value read, Value written, RowMark row);

/* For the end of the column. */
static inline bool is_orderable(const Census *census) {
  return !census->is_unusable && (census->has_word || !census->has_misplaced_figure);
}

/* How the caller would have the user put an expression in the column's place. */
typedef char *Rewriter(void *context, const char *expression);

typedef struct {
  const char *column;
  const char *subject; /* as in scores.points */
  const char *place;   /* of census->other, as in "rowid 17" */
  Rewriter *rewrite;
  void *context;
  Collation collation; /* the column's own */
} CensusSubject;

/* Fails with what was found, an expression that cleans it, and COLLATE. */
int idemp_census_refuse(Call *call, const Census *census, CensusSubject subject);

#endif
