/*
 * A stored ranking's WHERE and GROUP BY are SQLite's own, whoever writes. So a creation refuses
 * where SQLite would compare numerals, figures or dates as text, which the functions would read.
 */
#ifndef IDEMP_RANKING_BUILD_NUMERALS_H
#define IDEMP_RANKING_BUILD_NUMERALS_H

#include "ranking/build/validate.h"
#include "ranking/schema/table.h"

int idemp_check_condition_numerals(Call *call, const RankedTable *table, const Layout *layout);

/*
 * Holds the columns under min and max, and any grouping column that is a term, to the rules for a
 * term. `has_text` says which of the layout's columns had any text or BLOB.
 */
int idemp_check_group_terms(Validator *validator, Call *call, const RankedTable *table,
                            const Layout *layout, const bool *has_text);

#endif
