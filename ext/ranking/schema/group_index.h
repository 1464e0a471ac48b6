/* The index of the user's by which a ranking of groups finds one group's rows. */
#ifndef IDEMP_RANKING_SCHEMA_GROUP_INDEX_H
#define IDEMP_RANKING_SCHEMA_GROUP_INDEX_H

#include "ranking/schema/table.h"

/* Sets table->group_index to the one that begins with most grouping columns, if any does. */
int idemp_choose_group_index(Call *call, RankedTable *table, const Layout *layout);

static inline bool lacks_group_index(const RankedTable *table, const Layout *layout) {
  return is_grouped(layout) && table->group_index.part_count == 0;
}

/* Fails with the CREATE INDEX that would serve. */
int idemp_refuse_without_index(Call *call, const RankedTable *table, const Layout *layout,
                               const char *ranking);

/*
 * Whether a group's record may depend on the order of its rows, as a sum of REALs does. An INTEGER
 * column may hold REALs too, unless it is `trusted`.
 */
bool idemp_depends_on_row_order(const Layout *layout, bool trusted);

#endif
