#include "source/scan/group_shape.h"

#include "source/order/order.h"

static int examine_source(Call *call, Shape *shape, GroupColumn *column) {
  ShapeColumn source = {.affinity = AFFINITY_INTEGER, .collation = "BINARY"};
  if (column->column != NO_COLUMN && column->column < shape->count) {
    int rc = idemp_shape_examine(call, shape, column->column);
    if (rc != SQLITE_OK)
      return rc;
    source = shape->columns[column->column];
  }
  column->affinity = source.affinity;
  column->collation = column->is_collated ? column->collation : source.collation;
  return SQLITE_OK;
}

int idemp_shape_group(Call *call, Order *order, Shape *shape) {
  ShapeColumn *columns =
      pool_array(&shape->pool, (size_t)order->group_column_count, sizeof *columns);
  int rc = columns ? SQLITE_OK : SQLITE_NOMEM;
  for (int i = 0; i < order->group_column_count && rc == SQLITE_OK; i++) {
    GroupColumn *each = &order->group_columns[i];
    rc = examine_source(call, shape, each);
    Affinity affinity = idemp_result_affinity(each);
    columns[i] = (ShapeColumn){pool_copy(&shape->pool, each->name),
                               affinity == AFFINITY_BLOB ? "" : affinity_name(affinity), affinity,
                               idemp_result_collation(each)};
    rc = columns[i].name ? rc : SQLITE_NOMEM;
  }
  if (rc == SQLITE_OK) {
    shape->columns = columns;
    shape->count = order->group_column_count;
  }
  return rc;
}

int idemp_relation_of_groups(const Totals *totals, Shape *grouped, Relation *groups) {
  const Relation *source = totals->source;
  char **names = pool_array(&grouped->pool, (size_t)grouped->count, sizeof *names);
  const char **collations = pool_array(&grouped->pool, (size_t)grouped->count, sizeof *collations);
  if (!names || !collations)
    return SQLITE_NOMEM;
  for (int i = 0; i < grouped->count; i++) {
    names[i] = (char *)grouped->columns[i].name;
    collations[i] = grouped->columns[i].collation;
  }
  *groups = (Relation){source->schema,   source->name,
                       A_VIEW,           names,
                       grouped->count,   grouped->count,
                       NO_COLUMN,        .view_schema = source->view_schema,
                       .totals = totals, .collations = collations};
  return SQLITE_OK;
}

int idemp_shape_group_by(Call *call, const char *text, Shape *shape) {
  static const char *const rowid_names[] = {"rowid", "_rowid_", "oid"};
  enum { ROWID_NAMES = sizeof rowid_names / sizeof *rowid_names };
  Relation source = {.name = (char *)shape->name,
                     .kind = A_VIEW,
                     .column_count = shape->count + ROWID_NAMES,
                     .declared_count = shape->count};
  source.columns = pool_array(&shape->pool, (size_t)source.column_count, sizeof(char *));
  if (!source.columns)
    return SQLITE_NOMEM;
  for (int i = 0; i < source.column_count; i++)
    source.columns[i] =
        (char *)(i < shape->count ? shape->columns[i].name : rowid_names[i - shape->count]);
  Order order;
  int rc = idemp_order_parse(call, text, &source, &order);
  if (rc == SQLITE_OK && order.group_columns)
    rc = idemp_shape_group(call, &order, shape);
  else if (rc == SQLITE_ERROR)
    rc = SQLITE_OK;
  free_order(&order);
  return rc;
}
