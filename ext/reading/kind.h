/*
 * The kind of an ordering column without COLLATE: what its cells have spelled so far. The whole
 * column decides how each cell is read. One that no notation fits, or two, is refused.
 *
 * Noting a cell again changes no decision, so a column may be scanned more than once.
 */
#ifndef IDEMP_READING_KIND_H
#define IDEMP_READING_KIND_H

#include "reading/cell.h"

/* A row of a source, for a message. */
typedef struct {
  int64_t number; /* from 1 */
  bool has_id;
  int64_t id;
} RowMark;

/* A copy of a value, cut short past what a message shows. */
typedef struct {
  Value value; /* its type is 0 if there is none; see sample_value */
  unsigned char bytes[104];
  RowMark row;
} Sample;

void idemp_take_sample(Sample *sample, Value value, RowMark row);

static inline bool has_sample(const Sample *sample) {
  return sample->value.type != 0;
}

static inline Value sample_value(const Sample *sample) {
  Value value = sample->value;
  if (has_bytes(value))
    value.bytes = sample->bytes;
  return value;
}

/* A currency or a unit, and the first cell that had it. */
typedef struct {
  char text[LONGEST_UNIT + 1];
  size_t size;
  bool has_plural; /* some cells have an s after it */
  Sample sample;
} Label;

/* What some figures, or some dates, have in common. Each sample is the first of its sort. */
typedef struct {
  Sample misfits[2]; /* by DecimalMark or DateOrder: only the other one reads it */
  Sample unreadable; /* neither does */
  Sample ambiguous;  /* both do, and differ */
  Sample vague;      /* a date with a part missing */
  Sample inexact;    /* a whole number past 64 bits */
  Label symbol;      /* for dates, whether they are times alone */
  Label unit;
  Sample unlike[2]; /* two with different labels */
  Sample bare;      /* it has no unit */
  bool has_readable;
  bool is_scaled;
  bool has_attached_unit;
  bool favours_point;
  bool needs_order;
} Family;

/* All zeros has seen nothing. */
typedef struct {
  int64_t counts[CELL_CATEGORIES]; /* never too low, but for plain numbers in PLAIN_NOTATION */
  Sample firsts[CELL_CATEGORIES];
  Family amounts;
  Family labelled;
  Family dates;
  Sample stored_real;   /* with a fraction */
  bool has_blank;       /* text, in a column that has no plain number before it */
  bool has_sure_figure; /* a FIGURE_CELL that has no code's shape */
  bool has_sure_date;   /* a DATE_CELL that has no version's shape */
  bool has_postcode;    /* a FIGURE_CELL such as '1012 KG' */
  bool has_version;     /* a WORD_CELL such as '1.2.9' */
  bool has_offset;
  int offset;
  Sample other_offset;
  unsigned categories; /* a bit for each that it has */
} ColumnKind;

void idemp_kind_note(ColumnKind *kind, const Cell *cell, RowMark row);

/* For text such as '3.5', which rules out a decimal comma, and of which only the number is left. */
typedef struct {
  double number;
  int64_t row; /* 0 if there is none */
} DecimalPoint;

void idemp_kind_note_point(ColumnKind *kind, DecimalPoint point);

/* In PLAIN_NOTATION, whether a glance shows that UTF-8 text is like some that was noted. */
bool idemp_kind_knows(const ColumnKind *kind, Value text, CellCategory *category);

/* Counts such text. Any other must be noted. */
bool idemp_kind_glance(ColumnKind *kind, Value text);

/*
 * The notation that reads every cell so far. A cell may change it, a few times at most, and then
 * the cells before it must be noted and read again. The verdict may still be a refusal.
 */
Notation idemp_kind_notation(const ColumnKind *kind);

/* A column with more than one of these is text, or is refused: its distinct values decide. */
typedef enum { AMOUNTS, DATES, OTHER_VALUES, SIDES } Side;

/* For the end of the column. */
Side idemp_kind_side(const ColumnKind *kind, CellCategory category);
bool idemp_kind_is_mixed(const ColumnKind *kind);

typedef enum {
  NO_OBJECTION,
  AMONG_AMOUNTS,
  AMONG_DATES,
  NOT_A_VALUE, /* a BLOB */
  UNLIKE_AMOUNTS,
  UNLIKE_DATES,
  VAGUE_DATE,
  NO_COMMON_MARK,
  NO_COMMON_ORDER,
  MALFORMED_AMOUNT,
  NO_SUCH_DATE,
  TOO_MANY_DIGITS,
  UNEVEN_UNITS,
  REAL_AMONG_COMMAS,
  AMBIGUOUS_MARK,
  AMBIGUOUS_ORDER,
  MISPLACED_AS_TEXT, /* it can be read, but the caller orders as SQLite does */
} Objection;

/* It points into its ColumnKind. */
typedef struct {
  Objection objection;
  const Sample *culprit;
  const Sample *beside;  /* may be NULL */
  Notation notations[2]; /* those that read it, or that would if all other values were NULL */
  int notation_count;    /* 0 for plain numbers and text, too */
  const Family *family;  /* that they read */
  bool is_mostly_text;
  bool may_be_versions;
} Verdict;

/* `distinct` counts the values of each side, if it is mixed. A majority need not be counted out. */
Verdict idemp_kind_verdict(const ColumnKind *kind, const int64_t distinct[SIDES]);

/* Objects to a column that the verdict would read in any notation but the plain one. */
void idemp_kind_insist_on_plain(const ColumnKind *kind, Verdict *verdict);

#endif
