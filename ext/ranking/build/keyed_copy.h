/* The offer for a table as .import leaves it: with no key, and its numbers as text. */
#ifndef IDEMP_RANKING_BUILD_KEYED_COPY_H
#define IDEMP_RANKING_BUILD_KEYED_COPY_H

#include "source/catalog/relation.h"

/*
 * For a creation that failed with SQLITE_ERROR, on a table with no primary key. Ends the message
 * with the statements that make a keyed, typed copy and a ranking of it. Returns the code to fail
 * with.
 */
int idemp_offer_keyed_copy(Call *call, const Relation *table, const char *ranking,
                           const char *order_text);

#endif
