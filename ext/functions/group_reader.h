/*
 * How the aggregates that need no arithmetic read a group: by the rule for a table's column. Plain
 * numbers are read as they come. From the first other text on, values are held as they were
 * written, until the whole group can be judged.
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
  bool has_doubtful_point; /* text such as '1.250' was read as a number, and is gone */
} GroupReader;

/* Gives a number or NULL; or, if it then holds_text, a value for idemp_group_hold. */
int idemp_group_read(Group *group, GroupReader *reader, sqlite3_value *argument, Value *value);

/* Appends the current row's value. NULLs stand for the rows left out, so that messages count right.
 */
int idemp_group_hold(Group *group, Column *column, Value written);

/*
 * Turns what was held into numbers, or into text that sorts as BINARY does; or refuses. That is in
 * the database's encoding if more is to follow.
 */
int idemp_group_settle(Group *group, Column *column, bool has_more);

#endif
