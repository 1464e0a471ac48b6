/* The rows that GROUP BY makes: SQLite's own totals, from one SELECT that is built of the order. */
#ifndef IDEMP_SOURCE_SCAN_TOTALS_H
#define IDEMP_SOURCE_SCAN_TOTALS_H

#include "host/sql_function.h"
#include "host/statement.h"
#include "source/catalog/relation.h"
#include "source/order/terms.h"

/* How text is taken. A blank is always NULL under sum and avg, and in an INTEGER or REAL column. */
typedef enum {
  TEXT_AS_SQLITE,
  TEXT_CHECKED,   /* the same, but sum and avg refuse what is no number */
  TEXT_AS_NUMBERS /* and min and max read numerals and blanks too */
} TextRule;

typedef struct Totals {
  const Order *order; /* whose group columns have their affinities and collations */
  const Relation *source;
  TextRule rule;
  bool
      pins_index; /* otherwise SQLite chooses one, and the groups come in the order of their keys */
  const char *index; /* the one that is pinned; NULL for the table itself */
  const Value *key;  /* of the only group that is wanted, or NULL */
  int encoding;      /* the database's, for the key */
} Totals;

/*
 * Hands over a row of the order's group columns for each group. `kept`, unless NULL, keeps the
 * statement for another key. If a total fails, the message names the group or the value.
 */
int idemp_totals_read(Call *call, const Totals *totals, sqlite3_stmt **kept, RowHandler *handler,
                      void *context);

/* Those that a group column has in the result, as it would in a view. */
Affinity idemp_result_affinity(const GroupColumn *column);
const char *idemp_result_collation(const GroupColumn *column);

/* The private functions that the SELECT calls. */
extern const SqlFunction idemp_total_functions[];

#endif
