/* A scalar function of lists. One callback reads its arguments, and frees them afterwards. */
#ifndef IDEMP_FUNCTIONS_LIST_FUNCTION_H
#define IDEMP_FUNCTIONS_LIST_FUNCTION_H

#include "functions/functions.h"
#include "list/sql_list.h"

typedef struct {
  Call call;
  sqlite3_context *context;
  List lists[2];
  ListKind kind; /* of the first argument */
} ListCall;

/* The `detail` of such a function, or its first member. */
typedef struct ListFunction {
  int (*apply)(ListCall *call, const struct ListFunction *self);
} ListFunction;

/* The scalar callback. If any argument is NULL, so is the result. */
void idemp_call_list_function(sqlite3_context *context, int argc, sqlite3_value **argv);

/* Makes the first list, as it now stands, the result. */
static inline int return_first_list(ListCall *call) {
  return idemp_list_result(&call->call, call->context, &call->lists[0], call->kind);
}

#endif
