/*
 * The six triggers that tell a ranking of each write, before it and after. Databases store them, so
 * what they pass is part of the format. Each inserts one event:
 *
 *   INSERT INTO board(idemp_event) VALUES(_idemp_event(kind, OLD key..., NEW key..., NEW
 * watched...))
 *
 * The watched columns, those of the table's other unique keys, come only before an insert or
 * update. SQLite rewrites a trigger when its table or a column is renamed, so the triggers also say
 * what the ranked columns are now called: the one after an insert selects them all.
 */
#ifndef IDEMP_RANKING_TRIGGERS_H
#define IDEMP_RANKING_TRIGGERS_H

#include "host/sql_function.h"
#include "ranking/table.h"

typedef enum {
  BEFORE_INSERT,
  AFTER_INSERT,
  BEFORE_UPDATE,
  AFTER_UPDATE,
  BEFORE_DELETE,
  AFTER_DELETE,
  EVENT_KINDS
} EventKind;

static inline bool is_before(EventKind kind) {
  return kind % 2 == 0;
}

static inline bool has_old_row(EventKind kind) {
  return kind >= BEFORE_UPDATE;
}

static inline bool has_new_row(EventKind kind) {
  return kind <= AFTER_UPDATE;
}

typedef struct {
  EventKind kind;
  int value_count;
  sqlite3_value *values[];
} Event;

/* NULL if the value is anything else. */
const Event *idemp_event_in(sqlite3_value *value);

extern const SqlFunction idemp_event_functions[];

typedef struct Errand {
  int (*run)(struct Errand *errand);
  int rc;
} Errand;

/* Runs what may write a ranking's tables, which defensive mode allows only within a statement. */
int idemp_run_errand(Call *call, Errand *errand);

/* A table, and which of its columns the triggers name. */
typedef struct {
  RankedTable table;
  int columns[MAX_RANKED_COLUMNS]; /* one for each of the ranking's */
  int column_count;
  int watched[MAX_RANKED_COLUMNS];
  int watched_count;
} Followed;

/* Watches every column of the table's unique keys that there is room for. */
int idemp_triggers_create(Call *call, const char *ranking, int key_count, Followed *followed);

int idemp_triggers_drop(Call *call, const char *schema, const char *ranking);

/*
 * Opens the table that the triggers are on, if enough of them are left to say. *is_whole if all
 * are.
 */
int idemp_triggers_read(Call *call, const char *schema, const char *ranking, int key_count,
                        Followed *followed, bool *is_whole);

#endif
