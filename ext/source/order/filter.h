/* A parsed condition as SQL, in which every name is quoted and every literal is a parameter. */
#ifndef IDEMP_SOURCE_ORDER_FILTER_H
#define IDEMP_SOURCE_ORDER_FILTER_H

#include "host/statement.h"
#include "source/order/condition.h"

/*
 * Appends `prefix` and the condition in parentheses, unless that is NULL. The columns are those
 * `names` of the alias s or, with no names, parameters too. Text that a column's conversion cannot
 * read compares as it stands, but a blank that meets only numbers is NULL.
 */
void idemp_filter_append(sqlite3_str *sql, const char *prefix, const Condition *condition,
                         char *const *names);

/* For a message: the same with no alias and no parentheses, and with each operand as written. */
void idemp_filter_append_written(sqlite3_str *sql, const char *prefix, const Condition *condition);

/* Binds the literals, if there is a condition. */
int idemp_filter_bind(sqlite3_stmt *statement, const Condition *condition);

/* The first parameter after ?1 that the condition, which may be NULL, leaves free. */
static inline int free_parameter(const Condition *condition) {
  return condition ? condition->next_parameter : 2;
}

/* Runs a query of tables, to which the condition has been appended. Takes over `sql`. */
int idemp_filter_query(Call *call, sqlite3_str *sql, const Condition *condition,
                       RowHandler *handler, void *context);

/* Whether SQLite would search an index of the table for the rows. Only speed depends on it. */
int idemp_filter_has_index(Call *call, const Relation *table, const Condition *condition,
                           bool *has_index);

#endif
