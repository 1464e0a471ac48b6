/* Reads the table's groups by the group index, so that one alone comes out as it does among all. */
#ifndef IDEMP_RANKING_BUILD_GROUPS_H
#define IDEMP_RANKING_BUILD_GROUPS_H

#include "host/statement.h"
#include "ranking/build/validate.h"
#include "ranking/schema/link.h"
#include "ranking/store/record.h"

/* Hands over each record BY_RANK. `validator` may be NULL. */
int idemp_scan_groups(Call *call, const RankedTable *table, const Layout *layout,
                      Validator *validator, RecordSink *sink, void *context);

/* Hands over the layout's columns for the group with that key, if it has any rows. */
int idemp_read_group(Call *call, Link *link, const Value *key, RowHandler *handler, void *context);

#endif
