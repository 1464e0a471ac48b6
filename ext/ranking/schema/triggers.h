/*
 * The triggers that log each write to the table. They are plain SQL, so any SQLite from 3.8 runs
 * them, and databases store them, so what they log is part of the format.
 *
 * They log before the write: another trigger can skip what comes after it. Only a rowid or a
 * default may not be known then, and is logged again after an insert.
 *
 * Under GROUP BY they log the grouping columns in the place of the key: those of the old row, and
 * those of the new one both before and after the write.
 */
#ifndef IDEMP_RANKING_SCHEMA_TRIGGERS_H
#define IDEMP_RANKING_SCHEMA_TRIGGERS_H

#include "ranking/schema/table.h"

/* The log's name, for "%w". It cannot be a shadow table, which no trigger may write. */
#define LOG_NAME "\"idemp_%w_log\""

enum {
  /* A longer log wakes the extension, which stores it at the commit. */
  SHORT_LOG_ROWS = 16,
  SHORT_GROUP_LOG_ROWS = 32, /* where a write makes two entries or three */
/* One this long takes no more. What a trigger adds at once keeps it under a million. */
#ifdef IDEMP_FULL_LOG_ROWS
  FULL_LOG_ROWS = IDEMP_FULL_LOG_ROWS,
#else
  FULL_LOG_ROWS = 990000,
#endif
};

/* The bits of a log entry's flags. */
enum {
  MAY_HAVE_REPLACED = 1,
  BEFORE_ROWID_INSERT = 2,
  AFTER_ROWID_INSERT = 4,
  /* Under GROUP BY, for the group that a row is written to. An insert has its rowid above these. */
  BEFORE_WRITE = 8,
  AFTER_WRITE = 16,
  ROWID_SHIFT = 5,
  ROWID_UNIT = 1 << ROWID_SHIFT,
};

/* In the order of their creation. */
typedef enum {
  BEFORE_INSERT,
  AFTER_INSERT,
  BEFORE_UPDATE,
  AFTER_UPDATE,
  BEFORE_KEY_UPDATE, /* of the primary key or another unique one */
  BEFORE_DELETE,
  /*
   * Never fires. SQLite keeps the names in it current, and so it says what the ranked columns are
   * now called; and SQLite refuses to drop those columns, as it would those of an index.
   */
  NAMES_COLUMNS,
  /* These void a log that is edited. A trigger that follows them in the schema was made again. */
  AFTER_LOG_UPDATE,
  AFTER_LOG_DELETE,
  TRIGGER_KINDS,

  AFTER_DELETE = TRIGGER_KINDS, /* only in format 1 */
  TRIGGER_NAMES
} TriggerKind;

/* Those after an insert and an update are not always needed. */
enum { FEWEST_TRIGGERS = TRIGGER_KINDS - 2 };

/* A trigger is called idemp_, the ranking's name, _ and this. */
const char *idemp_trigger_suffix(TriggerKind kind);

/* What follows each trigger's name, with a line for each statement; NULL if it is not needed. */
typedef struct {
  char *sql[TRIGGER_KINDS];
} Triggers;

/* Free them in any case. */
int idemp_triggers_write(Call *call, const char *ranking, const RankedTable *table,
                         const Layout *layout, Triggers *triggers);
void idemp_triggers_free(Triggers *triggers);

int idemp_triggers_create(Call *call, const char *ranking, const RankedTable *table,
                          const Layout *layout);

/* Those of either format. */
int idemp_triggers_drop(Call *call, const char *schema, const char *ranking);

#endif
