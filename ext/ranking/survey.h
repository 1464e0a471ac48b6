/* At creation, refuses a column that idemp_rank would refuse, or order unlike SQLite. */
#ifndef IDEMP_RANKING_SURVEY_H
#define IDEMP_RANKING_SURVEY_H

#include "ranking/layout.h"

typedef struct Survey Survey;

/* Free it with sqlite3_free. */
Survey *idemp_survey_new(const Layout *layout);

/* The scan reads the layout's columns. */
int idemp_survey_row(Survey *survey, const Scan *scan, const Value *values,
                     sqlite3_value **origins);
int idemp_survey_finish(Survey *survey, const Scan *scan);

#endif
