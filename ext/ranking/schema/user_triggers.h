/* What the triggers that are not a ranking's can do in the middle of a write to its table. */
#ifndef IDEMP_RANKING_SCHEMA_USER_TRIGGERS_H
#define IDEMP_RANKING_SCHEMA_USER_TRIGGERS_H

#include "source/catalog/relation.h"

/* Each may be true without cause, but never false. */
typedef struct {
  bool are_on_table; /* and so may cut a write short, or read the ranking before it */
  bool nest_writes;  /* they may write the table between a row's log entry and its write */
} UserTriggers;

int idemp_examine_user_triggers(Call *call, const Relation *table, UserTriggers *triggers);

#endif
