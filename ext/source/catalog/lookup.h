/* Finds the table or view that a name stands for, locking no other attached database. */
#ifndef IDEMP_SOURCE_CATALOG_LOOKUP_H
#define IDEMP_SOURCE_CATALOG_LOOKUP_H

#include "source/catalog/relation.h"

/*
 * Sets the relation's schema, name and kind: from where SQLite would find `name`, or else from
 * reading it as schema.name. If there is no such thing, its name stays NULL.
 */
int idemp_look_up(Call *call, const char *name, Relation *relation);

/* The same, within one schema. */
int idemp_look_up_in(Call *call, const char *schema, const char *name, Relation *relation);

/* Looks `name` up and reads its columns. Refuses an unknown name, and a virtual table. */
int idemp_relation_open(Call *call, const char *name, Relation *relation);

#endif
