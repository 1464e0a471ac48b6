/*
 * The columns of SELECT * FROM a table or view, and how each compares. They are found by compiling
 * statements and running none, so that no transaction begins: after BEGIN, one that read would make
 * the next write fail at once with SQLITE_BUSY.
 */
#ifndef IDEMP_SOURCE_CATALOG_SHAPE_H
#define IDEMP_SOURCE_CATALOG_SHAPE_H

#include "host/call.h"
#include "host/pool.h"
#include "source/catalog/affinity.h"

typedef struct {
  const char *name;
  /* These are set by idemp_shape_examine. */
  const char *type; /* as declared, or else one that gives the affinity */
  Affinity affinity;
  const char *collation;
} ShapeColumn;

/* All zeros has no columns. */
typedef struct {
  const char *schema; /* NULL for wherever SQLite finds the name */
  const char *name;
  const char *quoted; /* both, as SQL */
  bool is_view;
  ShapeColumn *columns;
  int count;
  Pool pool;
} Shape;

/* With no schema, a name that SQLite does not find is read as schema.name. */
int idemp_shape_open(Call *call, const char *schema, const char *name, Shape *shape);

/* Does nothing the second time. */
int idemp_shape_examine(Call *call, Shape *shape, int column);

void idemp_shape_close(Shape *shape);

#endif
