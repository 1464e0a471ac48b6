/* What the aggregates share. Each gathers its group in columns, and does its work at the end. */
#ifndef IDEMP_FUNCTIONS_AGGREGATE_H
#define IDEMP_FUNCTIONS_AGGREGATE_H

#include "host/sql_function.h"
#include "reading/advice.h"
#include "reading/numeral.h"

/* The first member of SQLite's aggregate context, which starts zeroed. */
typedef struct {
  Call call;
  int64_t rows; /* stepped so far */
  bool failed;
} Group;

/* The context of `size` bytes, with one more row counted. NULL if the step has failed already. */
static inline void *begin_step(sqlite3_context *context, size_t size) {
  Group *group = sqlite3_aggregate_context(context, (int)size);
  if (!group)
    sqlite3_result_error_nomem(context);
  else if (group->rows++ == 0)
    group->call = begin_call(context);
  return group;
}

static inline void end_step(sqlite3_context *context, Group *group, int rc) {
  if (rc != SQLITE_OK) {
    group->failed = true;
    end_call(context, &group->call, rc);
  }
}

/* The context, or else `empty`, which is zeroed, if there was no row. */
static inline void *group_or(sqlite3_context *context, Group *empty) {
  Group *group = sqlite3_aggregate_context(context, 0);
  if (!group)
    empty->call = begin_call(context);
  return group ? group : empty;
}

/*
 * SQLite also finishes a group to clean up after an error or an interrupt, which must not take
 * long.
 */
static inline bool should_finish(sqlite3_context *context, Group *group) {
  if (!group->failed && group->rows >= POLL_STEPS)
    end_step(context, group, idemp_check_interrupt(&group->call));
  return !group->failed;
}

#define VALUE_ARGUMENT "the value argument"

/* Gives a number or NULL. */
static inline int read_argument(Group *group, sqlite3_value *argument, Value *number) {
  int rc = fetch_number(&group->call, argument, number);
  if (rc == SQLITE_OK && has_bytes(*number))
    return idemp_refuse_number(&group->call, *number, VALUE_ARGUMENT, "row", group->rows);
  return rc;
}

/* What is packed takes at least a byte a value, so one that is too long can be refused early. */
static inline int check_length_so_far(Group *group, uint64_t least_bytes) {
  return group->rows % 4096 ? SQLITE_OK : idemp_check_length(&group->call, least_bytes);
}

#endif
