/*
 * What to write in the place of an order that a call cannot take: one with an expression, or on a
 * source that cannot be named. Each of these adds that to the message of a call that has failed
 * with SQLITE_ERROR, and returns the code to fail with.
 */
#ifndef IDEMP_SOURCE_OFFERS_WORKAROUND_H
#define IDEMP_SOURCE_OFFERS_WORKAROUND_H

#include "source/catalog/relation.h"
#include "source/order/terms.h"

/* Of a generated column that calls one of our functions. */
#define NEEDS_EXTENSION " (every program that uses the table must then load the extension)"

#define ROWS_EXAMPLE "(SELECT idemp_rows('id', rowid, 'x', x) FROM ...)"

typedef struct {
  const char *text;
  Order *order; /* as far as it was parsed; NULL if the source is unknown */
  const Relation *relation;
} RefusedOrder;

/* Allocates stem_suffix, with a number after it if the schema has something of that name. */
int idemp_unused_name(Call *call, const char *schema, const char *stem, const char *suffix,
                      char **name);

/* The same call on idemp_rows. `id` is SQL for each row's id, "" to find one, or NULL for none. */
int idemp_offer_packed_rows(Call *call, RefusedOrder refused, const char *id);

/* A ranked view of that name; if there is any expression, of a view that works it out. */
int idemp_offer_view(Call *call, RefusedOrder refused, const char *schema, const char *name);

/*
 * idemp_convert_order, with an offer for each way to read a column that it refuses. `target` is the
 * id of a function, as above, or the name of a ranked view.
 */
int idemp_convert_or_offer(Call *call, RefusedOrder refused, const char *target);

/* A generated column for each expression, and a stored ranking of that name. */
int idemp_offer_generated_columns(Call *call, RefusedOrder refused, const char *name,
                                  bool is_strict);

#endif
