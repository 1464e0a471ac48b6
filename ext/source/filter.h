/* A parsed condition as SQL, in which every name is quoted and every literal is a parameter. */
#ifndef IDEMP_SOURCE_FILTER_H
#define IDEMP_SOURCE_FILTER_H

#include "source/condition.h"

/*
 * Has the condition compare the relation's numerals as numbers, wherever SQLite would compare them
 * as text. A blank that meets a number is then NULL, and any other text compares as it did.
 */
int idemp_filter_read_numerals(Call *call, const Relation *relation, Condition *condition);

/*
 * Appends `prefix` and the condition in parentheses, unless that is NULL. The columns are those
 * `names` of the alias s or, with no names, parameters too.
 */
void idemp_filter_append(sqlite3_str *sql, const char *prefix, const Condition *condition,
                         char *const *names);

/* For a message: the same with no alias and no parentheses, and with each operand as written. */
void idemp_filter_append_written(sqlite3_str *sql, const char *prefix, const Condition *condition);

/* Binds the literals, if there is a condition. */
int idemp_filter_bind(sqlite3_stmt *statement, const Condition *condition);

/* Whether SQLite would search an index of the table for the rows. Only speed depends on it. */
int idemp_filter_has_index(Call *call, const Relation *table, const Condition *condition,
                           bool *has_index);

#endif
