#include "source/whole_rows.h"

#include "host/quote.h"
#include "host/schema_guard.h"
#include "host/statement.h"
#include "source/catalog/lookup.h"
#include "source/intake/index_top.h"
#include "source/offers/workaround.h"
#include "source/scan/group_shape.h"
#include "source/scan/totals.h"

enum { CAN_RESET_SCHEMA = 3035000 };

/* As for a plain view, only one in temp may read another database. */
static bool is_temporary(const ViewDefinition *view) {
  return sqlite3_stricmp(view->schema, "temp") == 0;
}

int idemp_view_describe(Call *call, ViewDefinition *view) {
  int rc =
      idemp_shape_open(call, is_temporary(view) ? NULL : view->schema, view->source, &view->shape);
  if (rc == SQLITE_OK)
    rc = idemp_shape_group_by(call, view->order, &view->shape);
  for (int column = 0; column < view->shape.count && rc == SQLITE_OK; column++)
    rc = idemp_shape_examine(call, &view->shape, column);
  return rc;
}

/* A ranked view may be used in an untrusted schema, and a virtual table may not be. */
static int refuse_virtual_source(Call *call, const ViewDefinition *view) {
  return idemp_fail(call, SQLITE_ERROR,
                    "%s is a virtual table, which cannot be named as a source; select from it in a "
                    "view, and rank that",
                    idemp_quote_name(view->source).text);
}

static int open_view_source(Call *call, const ViewDefinition *view, Relation *relation,
                            Order *order) {
  int rc = is_temporary(view) ? idemp_look_up(call, view->source, relation)
                              : idemp_look_up_in(call, view->schema, view->source, relation);
  if (rc != SQLITE_OK)
    return rc;
  if (!relation->name)
    return idemp_fail(
        call, SQLITE_ERROR, "no such table or view: %s%s", idemp_quote_name(view->source).text,
        is_temporary(view)
            ? ""
            : "; only a ranked view in temp can name a schema, or read another database");
  if (relation->kind == A_VIRTUAL_TABLE)
    return refuse_virtual_source(call, view);
  relation->view_schema = view->schema;
  rc = idemp_relation_describe(call, relation);
  return rc == SQLITE_OK ? idemp_order_parse(call, view->order, relation, order) : rc;
}

int idemp_view_check(Call *call, const ViewDefinition *view) {
  SchemaGuard guard;
  int rc = idemp_guard_schema(call, &guard);
  if (rc != SQLITE_OK)
    return rc;
  Relation relation = {0};
  Order order = {0};
  rc = open_view_source(call, view, &relation, &order);
  if (rc == SQLITE_ERROR && order.has_expression)
    rc = idemp_offer_view(call, (RefusedOrder){view->order, &order, &relation}, view->schema,
                          view->name);
  free_order(&order);
  idemp_relation_close(&relation);
  return idemp_end_guard(call, &guard, rc);
}

/* Every column must have the name that was declared, and each that is used must compare alike. */
static int compare_shapes(Call *call, const ViewDefinition *view, const Relation *relation,
                          Shape *now, ColumnSet used, bool *is_same) {
  int rc = SQLITE_OK;
  *is_same = now->count == view->shape.count && relation->declared_count == now->count;
  for (int i = 0; i < now->count && *is_same && rc == SQLITE_OK; i++) {
    const ShapeColumn *declared = &view->shape.columns[i];
    *is_same = strcmp(declared->name, relation->columns[i]) == 0;
    if (*is_same && has_column(used, i) && (rc = idemp_shape_examine(call, now, i)) == SQLITE_OK)
      *is_same = now->columns[i].affinity == declared->affinity &&
                 sqlite3_stricmp(now->columns[i].collation, declared->collation) == 0;
  }
  return rc;
}

/*
 * SQLite asks for a virtual table's columns again only when it reloads the schema, which DROP and
 * CREATE on the same connection do not make it do. No statement but the failing one may be running.
 */
static int refuse_changed_source(Call *call, const ViewDefinition *view) {
  if (sqlite3_libversion_number() >= CAN_RESET_SCHEMA &&
      idemp_count_statements(call->db).unfinished == 1) {
    int was_writable = 0;
    sqlite3_db_config(call->db, SQLITE_DBCONFIG_WRITABLE_SCHEMA, -1, &was_writable);
    int rc = idemp_execute(call, "PRAGMA writable_schema = RESET");
    sqlite3_db_config(call->db, SQLITE_DBCONFIG_WRITABLE_SCHEMA, was_writable, NULL);
    if (is_fatal(rc))
      return rc;
  }
  return idemp_fail(call, SQLITE_ERROR,
                    "the schema of %s has changed; run the query again, and if this stays, drop "
                    "the ranked view and create it again",
                    idemp_quote_name(view->source).text);
}

static int take_in_whole_rows(Call *call, const Relation *relation, const Demand *demand,
                              Rows *rows) {
  int *carried = allocate_array((size_t)relation->declared_count, sizeof *carried);
  if (!carried)
    return SQLITE_NOMEM;
  Wanted wanted = {NO_COLUMN, carried, .as_whole_rows = true,
                   .top = idemp_top_for(call, relation, demand->top)};
  for (int column = 0; column < relation->declared_count; column++)
    if (has_column(demand->columns, column))
      carried[wanted.carried_count++] = column;
  /* Ties stay as they were read, so a table must not be read backwards. */
  int64_t is_reversed = 0;
  int rc = idemp_query(call, idemp_note_integer, &is_reversed, "PRAGMA reverse_unordered_selects");
  wanted.in_order = is_reversed && relation->kind == A_TABLE;
  if (rc == SQLITE_OK)
    rc = idemp_take_in_top(call, relation, wanted, NULL, rows);
  sqlite3_free(carried);
  return rc;
}

/* Reads the source's rows or its groups, unless their columns are no longer as declared. */
static int read_if_same(Call *call, const ViewDefinition *view, const Relation *source,
                        const Demand *demand, Rows *rows, bool *is_same) {
  Order *order = &rows->order;
  Totals totals = {order, source, .rule = TEXT_AS_NUMBERS};
  Relation groups = {0};
  const Relation *ranked = order->group_columns ? &groups : source;
  Shape now = {0};
  int rc = idemp_shape_open(call, source->schema, source->name, &now);
  if (rc == SQLITE_OK && source->kind == A_VIEW && !now.is_view) /* in a forged schema */
    rc = refuse_virtual_source(call, view);
  if (rc == SQLITE_OK && order->group_columns && !(rc = idemp_shape_group(call, order, &now)))
    rc = idemp_relation_of_groups(&totals, &now, &groups);
  if (rc == SQLITE_OK)
    rc = compare_shapes(call, view, ranked, &now, demand->columns, is_same);
  if (rc == SQLITE_OK && *is_same)
    rc = idemp_convert_or_offer(call, (RefusedOrder){view->order, order, source}, view->name);
  if (rc == SQLITE_OK && *is_same)
    rc = take_in_whole_rows(call, ranked, demand, rows);
  idemp_shape_close(&now);
  return rc;
}

int idemp_view_read(Call *call, const ViewDefinition *view, const Demand *demand, Rows *rows) {
  SchemaGuard guard;
  int rc = idemp_guard_schema(call, &guard);
  if (rc != SQLITE_OK)
    return rc;
  Relation relation = {0};
  bool is_same = false;
  rc = open_view_source(call, view, &relation, &rows->order);
  if (rc == SQLITE_OK)
    rc = read_if_same(call, view, &relation, demand, rows, &is_same);
  idemp_relation_close(&relation);
  rc = idemp_end_guard(call, &guard, rc);
  return rc == SQLITE_OK && !is_same ? refuse_changed_source(call, view) : rc;
}
