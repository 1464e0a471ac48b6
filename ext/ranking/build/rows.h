/* Reads the table's rows, or its groups, as records: all of them, or one by its key. */
#ifndef IDEMP_RANKING_BUILD_ROWS_H
#define IDEMP_RANKING_BUILD_ROWS_H

#include "ranking/build/validate.h"
#include "ranking/schema/link.h"
#include "ranking/store/record.h"

/* Hands over each record BY_RANK. `validator` may be NULL. */
int idemp_scan_records(Call *call, const RankedTable *table, const Layout *layout,
                       Validator *validator, RecordSink *sink, void *context);

/* Writes the record BY_RANK of the row with an encoded key. It is left empty if there is none. */
int idemp_look_up_record(Call *call, Link *link, String key, Buffer *record, Buffer *room);

#endif
