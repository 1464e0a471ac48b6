#include "reading/kind.h"

#include "reading/code.h"

#include <assert.h>

enum { BOTH_CONVENTIONS = 3 };

/* ---- Noting cells ---- */

void idemp_take_sample(Sample *sample, Value value, RowMark row) {
  sample->value = value;
  sample->row = row;
  if (has_bytes(value)) {
    sample->value.size = value.size < sizeof sample->bytes ? value.size : sizeof sample->bytes;
    memcpy(sample->bytes, value.bytes, sample->value.size);
  }
}

static inline void sample_if(bool is_example, Sample *sample, const Cell *cell, RowMark row) {
  if (is_example && !has_sample(sample))
    idemp_take_sample(sample, cell->written, row);
}

/* As 'days' is of 'day', but not 'ms' of 'm'. */
static bool is_plural_of(Value plural, Value singular) {
  return singular.size > 1 && plural.size == singular.size + 1 &&
         plural.bytes[singular.size] == 's' &&
         memcmp(plural.bytes, singular.bytes, singular.size) == 0;
}

static void note_label(Family *family, Label *label, Value text, const Cell *cell, RowMark row) {
  assert(text.size < sizeof label->text);
  if (text.size == 0 || has_sample(&family->unlike[0]))
    return;
  if (label->size == 0) {
    memcpy(label->text, text.bytes, label->size = text.size);
    idemp_take_sample(&label->sample, cell->written, row);
  } else if (is_plural_of(text, text_value(label->text, label->size))) {
    label->has_plural = true;
  } else if (!label->has_plural && is_plural_of(text_value(label->text, label->size), text)) {
    label->has_plural = true;
    label->text[--label->size] = '\0';
  } else if (label->size != text.size || memcmp(label->text, text.bytes, text.size) != 0) {
    idemp_take_sample(&family->unlike[0], cell->written, row);
    family->unlike[1] = label->sample;
  }
}

/* `conventions` has a bit for each DecimalMark or DateOrder that reads the cell. */
static void note_conventions(Family *family, unsigned conventions, const Cell *cell, RowMark row) {
  family->has_readable |= conventions != 0;
  sample_if(conventions != BOTH_CONVENTIONS,
            conventions == 0 ? &family->unreadable : &family->misfits[conventions & 1], cell, row);
}

static void note_figure(Family *family, const Cell *cell, RowMark row) {
  const Figure *figure = &cell->figure;
  note_conventions(family, figure->marks, cell, row);
  note_label(family, &family->symbol, figure->symbol, cell, row);
  note_label(family, &family->unit, figure->unit, cell, row);
  sample_if(figure->is_ambiguous, &family->ambiguous, cell, row);
  sample_if(figure->is_long, &family->inexact, cell, row);
  sample_if(figure->unit.size == 0, &family->bare, cell, row);
  family->is_scaled |= cell->is_scaled;
  family->has_attached_unit |= figure->unit.size > 0 && !figure->is_unit_spaced;
  family->favours_point |= figure->favours_point;
}

static void note_date(ColumnKind *kind, const Cell *cell, RowMark row) {
  const Date *date = &cell->date;
  Family *family = &kind->dates;
  note_conventions(family, date->orders, cell, row);
  note_label(family, &family->symbol, text_value(date->has_date ? "d" : "t", 1), cell, row);
  sample_if(date->is_ambiguous, &family->ambiguous, cell, row);
  sample_if(date->is_vague, &family->vague, cell, row);
  family->needs_order |= date->needs_order;
  if (!date->has_offset)
    return;
  sample_if(kind->has_offset && kind->offset != date->offset, &kind->other_offset, cell, row);
  kind->has_offset = true;
  kind->offset = date->offset;
}

/* A code may have a figure's or a date's shape, and only its company tells. */
static void note_shape(ColumnKind *kind, const Cell *cell) {
  if (cell->category == FIGURE_CELL && !kind->has_sure_figure) {
    bool is_postcode = idemp_is_postcode(cell->written);
    kind->has_postcode |= is_postcode;
    kind->has_sure_figure = !is_postcode && !idemp_is_address(cell->written);
  } else if (cell->category == DATE_CELL && !kind->has_sure_date) {
    kind->has_sure_date = !cell->date.is_vague || !idemp_is_version(cell->written);
  } else if (cell->category == WORD_CELL && !kind->has_version) {
    kind->has_version = idemp_is_version(cell->written);
  }
}

void idemp_kind_note_point(ColumnKind *kind, DecimalPoint point) {
  if (point.row > 0)
    idemp_take_sample(&kind->amounts.misfits[DECIMAL_COMMA], real_value(point.number),
                      (RowMark){.number = point.row});
}

void idemp_kind_note(ColumnKind *kind, const Cell *cell, RowMark row) {
  CellCategory category = cell->category;
  if (category == BLANK_CELL) {
    kind->has_blank |= cell->written.type == SQLITE_TEXT;
    return;
  }
  kind->counts[category]++;
  kind->categories |= 1U << category;
  sample_if(true, &kind->firsts[category], cell, row);
  sample_if(as_whole(cell->written).type == SQLITE_FLOAT, &kind->stored_real, cell, row);
  note_shape(kind, cell);
  if (category < DATE_CELL)
    note_figure(category == LABELLED_CELL ? &kind->labelled : &kind->amounts, cell, row);
  else if (category < WORD_CELL)
    note_date(kind, cell, row);
}

/* A padded date, perhaps with a padded time, and no offset but one that is known to be 0. */
static bool is_familiar_iso(const ColumnKind *kind, Value text) {
  const char *at = (const char *)text.bytes;
  if (text.size < 10 || !is_digit(at[0]) || at[4] != '-' || at[7] != '-' || !is_digit(at[9]))
    return false;
  if (text.size < 16 || at[13] != ':')
    return text.size == 10;
  size_t size = text.size - (at[text.size - 1] == 'Z' && kind->has_offset && kind->offset == 0);
  size_t i = 16;
  while (i < size && (is_digit(at[i]) || at[i] == ':' || at[i] == '.'))
    i++;
  return i == size;
}

bool idemp_kind_knows(const ColumnKind *kind, Value text, CellCategory *category) {
  bool is_iso = kind->counts[ISO_CELL] > 0 && is_familiar_iso(kind, text);
  *category = is_iso ? ISO_CELL : WORD_CELL;
  return is_iso ||
         (kind->counts[WORD_CELL] > 0 && idemp_is_word(text) &&
          (!is_digit((char)text.bytes[0]) || kind->has_version || !idemp_is_version(text)));
}

bool idemp_kind_glance(ColumnKind *kind, Value text) {
  CellCategory category;
  bool is_known = idemp_kind_knows(kind, text, &category);
  kind->counts[category] += is_known;
  return is_known;
}

/* ---- Sides ---- */

enum {
  SURE_AMOUNTS = 1 << NUMBER_CELL | 1 << FIGURE_CELL,
  ALL_DATES = 1 << DATE_CELL | 1 << ISO_CELL,
};

static bool has_category(const ColumnKind *kind, CellCategory category) {
  return kind->categories & 1U << category;
}

static bool has_misplaced_dates(const ColumnKind *kind) {
  return (has_category(kind, DATE_CELL) && (kind->has_sure_date || !kind->has_version)) ||
         has_sample(&kind->other_offset);
}

/* '1012 KG' is a postcode only beside one whose letters are no unit. */
static bool are_figures_codes(const ColumnKind *kind) {
  return !kind->has_sure_figure && (kind->categories & SURE_AMOUNTS) == 1U << FIGURE_CELL &&
         (!kind->has_postcode || has_category(kind, LABELLED_CELL));
}

/* Each side's categories, as bits. What may be a name is an amount only in the right company. */
static void divide_categories(const ColumnKind *kind, unsigned sides[SIDES]) {
  unsigned amounts = SURE_AMOUNTS;
  if (kind->categories & SURE_AMOUNTS || has_sample(&kind->amounts.unlike[0]))
    amounts |= 1U << SUFFIXED_CELL;
  if (kind->categories & SURE_AMOUNTS || !has_category(kind, WORD_CELL))
    amounts |= 1U << LONG_CELL;
  if (!(kind->categories & (amounts | 1U << SUFFIXED_CELL)) &&
      !has_sample(&kind->labelled.unlike[0]))
    amounts |= 1U << LABELLED_CELL;
  if (are_figures_codes(kind))
    amounts = 0;
  bool has_words = kind->categories & ~(amounts | ALL_DATES);
  bool are_dates_text = has_words && !has_misplaced_dates(kind) && !has_category(kind, NUMBER_CELL);
  sides[AMOUNTS] = kind->categories & amounts;
  sides[DATES] = are_dates_text ? 0 : kind->categories & ALL_DATES;
  sides[OTHER_VALUES] = kind->categories & ~(sides[AMOUNTS] | sides[DATES]);
}

static bool has_several_sides(const unsigned sides[SIDES]) {
  return (sides[AMOUNTS] != 0) + (sides[DATES] != 0) + (sides[OTHER_VALUES] != 0) > 1;
}

Side idemp_kind_side(const ColumnKind *kind, CellCategory category) {
  unsigned sides[SIDES];
  divide_categories(kind, sides);
  return sides[AMOUNTS] & 1U << category ? AMOUNTS
         : sides[DATES] & 1U << category ? DATES
                                         : OTHER_VALUES;
}

bool idemp_kind_is_mixed(const ColumnKind *kind) {
  unsigned sides[SIDES];
  divide_categories(kind, sides);
  return has_several_sides(sides);
}

/* The first cell of the first category that is among them. */
static const Sample *first_among(const ColumnKind *kind, unsigned categories) {
  assert(categories && (categories & kind->categories) == categories);
  CellCategory category = 0;
  while (!(categories & 1U << category))
    category++;
  return &kind->firsts[category];
}

/* ---- Judging one side ---- */

static void object(Verdict *verdict, Objection objection, const Sample *culprit,
                   const Sample *beside) {
  verdict->objection = objection;
  verdict->culprit = culprit;
  verdict->beside = beside;
}

/* `first` is the notation of the family's first convention. False if neither fits. */
static bool list_notations(Verdict *verdict, Notation first, bool may_differ) {
  const Family *family = verdict->family;
  for (int i = 0; i < 2; i++)
    if (!has_sample(&family->misfits[i]) && (verdict->notation_count == 0 || may_differ))
      verdict->notations[verdict->notation_count++] = (Notation)((int)first + i);
  return verdict->notation_count > 0;
}

static Verdict judge_amounts(const ColumnKind *kind, unsigned categories) {
  const Family *family = categories == 1U << LABELLED_CELL ? &kind->labelled : &kind->amounts;
  Verdict verdict = {.family = family};
  bool lacks_unit = family->unit.size > 0 && has_sample(&family->bare);
  bool may_differ = has_sample(&family->ambiguous) && !family->favours_point &&
                    categories & ~(1U << NUMBER_CELL | 1U << LONG_CELL);
  if (has_sample(&family->unlike[0]))
    object(&verdict, UNLIKE_AMOUNTS, &family->unlike[0], &family->unlike[1]);
  else if (lacks_unit && family->is_scaled)
    object(&verdict, UNLIKE_AMOUNTS, &family->unit.sample, &family->bare);
  else if (!list_notations(&verdict, POINT_FIGURES, may_differ))
    object(&verdict, NO_COMMON_MARK, &family->misfits[0], &family->misfits[1]);
  else if (has_sample(&family->unreadable))
    object(&verdict, MALFORMED_AMOUNT, &family->unreadable, NULL);
  else if (has_sample(&family->inexact))
    object(&verdict, TOO_MANY_DIGITS, &family->inexact, NULL);
  else if (lacks_unit || family->has_attached_unit)
    object(&verdict, UNEVEN_UNITS, &family->unit.sample, lacks_unit ? &family->bare : NULL);
  /* A numeric column stores '1.250' as 1.25, though a thousand times that may have been meant. */
  else if (verdict.notations[0] == COMMA_FIGURES && has_sample(&kind->stored_real))
    object(&verdict, REAL_AMONG_COMMAS, &kind->stored_real, &family->misfits[DECIMAL_POINT]);
  else if (verdict.notation_count > 1)
    object(&verdict, AMBIGUOUS_MARK, &family->ambiguous, NULL);
  /* An offer to make every row NULL is none. */
  if (!family->has_readable)
    verdict.notation_count = 0;
  return verdict;
}

static Verdict judge_dates(const ColumnKind *kind) {
  const Family *family = &kind->dates;
  Verdict verdict = {.family = family};
  if (has_sample(&family->vague))
    object(&verdict, VAGUE_DATE, &family->vague, NULL);
  else if (has_sample(&family->unlike[0]))
    object(&verdict, UNLIKE_DATES, &family->unlike[0], &family->unlike[1]);
  else if (!list_notations(&verdict, DAY_FIRST_DATES, has_sample(&family->ambiguous)))
    object(&verdict, NO_COMMON_ORDER, &family->misfits[0], &family->misfits[1]);
  else if (has_sample(&family->unreadable))
    object(&verdict, NO_SUCH_DATE, &family->unreadable, NULL);
  else if (verdict.notation_count > 1)
    object(&verdict, AMBIGUOUS_ORDER, &family->ambiguous, NULL);
  if (!family->has_readable)
    verdict.notation_count = 0;
  verdict.may_be_versions = verdict.objection == VAGUE_DATE && !kind->has_sure_date;
  return verdict;
}

/* ---- Judging the column ---- */

static Verdict judge_unmixed(const ColumnKind *kind, const unsigned sides[SIDES]) {
  if (sides[AMOUNTS] & ~(1U << NUMBER_CELL))
    return judge_amounts(kind, sides[AMOUNTS]);
  if (has_misplaced_dates(kind))
    return judge_dates(kind);
  Verdict verdict = {.objection = NO_OBJECTION};
  if (has_category(kind, BLOB_CELL))
    object(&verdict, NOT_A_VALUE, &kind->firsts[BLOB_CELL], NULL);
  return verdict;
}

/* Otherwise more words may yet make it text. */
static bool cannot_be_text(const ColumnKind *kind) {
  return has_category(kind, NUMBER_CELL) || has_category(kind, BLOB_CELL);
}

Notation idemp_kind_notation(const ColumnKind *kind) {
  unsigned sides[SIDES];
  divide_categories(kind, sides);
  if (!has_several_sides(sides)) {
    Verdict verdict = judge_unmixed(kind, sides);
    Objection objection = verdict.objection;
    /* A later cell may settle what is ambiguous. */
    if (objection == NO_OBJECTION || objection == AMBIGUOUS_MARK || objection == AMBIGUOUS_ORDER)
      return verdict.notation_count > 0 ? verdict.notations[0] : PLAIN_NOTATION;
  }
  return cannot_be_text(kind) ? NO_NOTATION : PLAIN_NOTATION;
}

/* '12 st' beside '5 kg' is no stray value to make NULL. */
static Verdict judge_amounts_among_others(const ColumnKind *kind, unsigned categories) {
  const Family *family = &kind->amounts;
  const Label *label = family->unit.size > 0 ? &family->unit : &family->symbol;
  if (!has_category(kind, LABELLED_CELL) || label->size == 0)
    return judge_amounts(kind, categories);
  return (Verdict){UNLIKE_AMOUNTS, &kind->firsts[LABELLED_CELL], &label->sample, .family = family};
}

Verdict idemp_kind_verdict(const ColumnKind *kind, const int64_t distinct[SIDES]) {
  unsigned sides[SIDES];
  divide_categories(kind, sides);
  if (!has_several_sides(sides))
    return judge_unmixed(kind, sides);
  bool is_mostly_text = distinct[OTHER_VALUES] > distinct[AMOUNTS] + distinct[DATES];
  if (is_mostly_text && !cannot_be_text(kind))
    return (Verdict){.objection = NO_OBJECTION};

  bool has_dates = sides[DATES] && (!sides[AMOUNTS] || distinct[DATES] >= distinct[AMOUNTS]);
  Verdict verdict =
      has_dates ? judge_dates(kind) : judge_amounts_among_others(kind, sides[AMOUNTS]);
  verdict.is_mostly_text = is_mostly_text;
  /* Where nothing reads the side itself, the cause of that says more. */
  unsigned own = sides[has_dates ? DATES : AMOUNTS];
  if (verdict.notation_count > 0 || is_mostly_text)
    object(&verdict, has_dates ? AMONG_DATES : AMONG_AMOUNTS,
           first_among(kind,
                       has_category(kind, BLOB_CELL) ? 1U << BLOB_CELL : kind->categories & ~own),
           first_among(kind, own));
  return verdict;
}

void idemp_kind_insist_on_plain(const ColumnKind *kind, Verdict *verdict) {
  if (verdict->objection != NO_OBJECTION || verdict->notation_count == 0)
    return;
  const Sample *culprit = has_sample(&kind->other_offset)
                              ? &kind->other_offset
                              : first_among(kind, kind->categories & ~(1U << NUMBER_CELL));
  object(verdict, MISPLACED_AS_TEXT, culprit, NULL);
}
