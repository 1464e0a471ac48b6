/* Refuses a column that idemp_rank would refuse, or order unlike SQLite. */
#ifndef IDEMP_RANKING_BUILD_VALIDATE_H
#define IDEMP_RANKING_BUILD_VALIDATE_H

#include "ranking/schema/layout.h"

typedef struct Validator Validator;

/* Free it with sqlite3_free. */
Validator *idemp_validator_new(const Layout *layout);

/* The scan reads the layout's columns. */
int idemp_validate_row(Validator *validator, const Scan *scan, const Value *values);
int idemp_validate_columns(Validator *validator, const Scan *scan);

#endif
