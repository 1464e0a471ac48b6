/* The virtual table's columns, as SQLite is told them. */
#ifndef IDEMP_RANKING_SCHEMA_DECLARATION_H
#define IDEMP_RANKING_SCHEMA_DECLARATION_H

#include "cursor/ranks.h"
#include "ranking/schema/layout.h"

/* It takes a command whatever the ranking is called, and reads as the encoded primary key. */
#define EVENT_COLUMN "idemp_event"

/* The columns that follow the table's own, which begin with the kinds of rank. */
enum { COMMAND_AT = RANK_KINDS, EVENT_AT, TEXT_KEY_AT };

/*
 * The statement for sqlite3_declare_vtab, from sqlite3_malloc. *command_column is the name to give
 * commands to.
 */
char *idemp_declaration_sql(const Layout *layout, const char *ranking, const char **command_column);

/* Whether SQLite, told of the first column, would compare the values of the second rightly. */
bool idemp_declaration_suits(const RankedColumn *declared, const RankedColumn *actual);

#endif
