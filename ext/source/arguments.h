/* What a function's order and id arguments mean for its source, or what to write instead. */
#ifndef IDEMP_SOURCE_ARGUMENTS_H
#define IDEMP_SOURCE_ARGUMENTS_H

#include "source/intake/rows.h"
#include "source/scan/memo.h"

typedef enum {
  FOR_SORTING, /* one term */
  FOR_RANKING, /* any order argument, and ids */
  FOR_FORMS,   /* one bare column */
} Purpose;

typedef struct {
  sqlite3_value *source;
  const char *order;
  const char *id_column;
  Purpose purpose;
  Top top;
  Memo *memo;
} Request;

/* Parses the order, and finds the id's column if the purpose needs one. */
int idemp_resolve_arguments(Call *call, const Request *request, const Relation *relation,
                            Order *order, int *id_column);

/* For a call that has failed since `name` is a virtual table, or was not found. */
int idemp_offer_for_unnamed(Call *call, const Request *request, const char *name,
                            const Relation *found);

#endif
