/*
 * How the aggregates that need no arithmetic read a group: by the rule for a table's column. Plain
 * numbers are read as they come, as long as no later text could change their reading unseen. From
 * then on, values are held as they were written, until the whole group can be judged.
 */
#ifndef IDEMP_FUNCTIONS_GROUP_READER_H
#define IDEMP_FUNCTIONS_GROUP_READER_H

#include "functions/aggregate.h"
#include "list/column.h"

/* All zeros has read nothing. */
typedef struct {
  Value first_number; /* its type is 0 if there is none */
  int64_t first_number_row;
  bool holds_text;
  bool needs_judging; /* it has read more than NULLs and words */
  bool is_doubtful;   /* each number was text such as '1.250', so its text can be restored */
  DecimalPoint point;
} GroupReader;

enum { DOUBTFUL_BYTES = sizeof "-999.999" };

/* The text, in `room`, from which a number was read while the reader was doubtful. */
Value idemp_doubtful_numeral(Value number, char room[DOUBTFUL_BYTES]);

/* For a BLOB, or text that was not read as a number. */
int idemp_group_note(Group *group, GroupReader *reader, Value written);

/* For a number, until a decimal point is sure. If it must be held, it becomes what was written. */
void idemp_group_note_number(Group *group, GroupReader *reader, Value written, Value *number);

static inline void note_plain_number(const Group *group, GroupReader *reader, Value number) {
  if (!reader->first_number.type) {
    reader->first_number = number;
    reader->first_number_row = group->rows;
    reader->needs_judging = true;
  }
}

/* Gives a number or NULL; or, if it then holds_text, a value for idemp_group_hold. */
static inline int read_in_group(Group *group, GroupReader *reader, sqlite3_value *argument,
                                Value *value) {
  int rc = fetch_value(&group->call, argument, SQLITE_UTF8, value);
  Value written = *value;
  if (rc == SQLITE_OK && !reader->holds_text)
    rc = read_number(&group->call, value, argument);
  if (rc != SQLITE_OK || value->type == SQLITE_NULL)
    return rc;
  if (has_bytes(*value))
    return idemp_group_note(group, reader, *value);
  if (!reader->point.row && !reader->holds_text &&
      (written.type == SQLITE_TEXT || reader->is_doubtful))
    idemp_group_note_number(group, reader, written, value);
  if (!has_bytes(*value))
    note_plain_number(group, reader, *value);
  return SQLITE_OK;
}

/* Appends the current row's value. NULLs stand for rows left out, so that messages count right. */
int idemp_group_hold(Group *group, GroupReader *reader, Column *column, Value written);

/*
 * Turns what was held into numbers, or into text that sorts as BINARY does; or refuses. That is in
 * the database's encoding if more is to follow.
 */
int idemp_group_settle(Group *group, const GroupReader *reader, Column *column, bool has_more);

#endif
