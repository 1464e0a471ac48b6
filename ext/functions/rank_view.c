/* idemp_rank_view: idemp_rank with every column of its source, as a TableFunction made for each. */
#include "functions/functions.h"
#include "functions/rank.h"
#include "host/statement.h"
#include "source/whole_rows.h"

#include <assert.h>

#define VIEW_MODULE "idemp_rank_view"

enum { VIEW_SCHEMA_ARGV = 1, VIEW_NAME_ARGV, VIEW_SOURCE_ARGV, VIEW_ORDER_ARGV, VIEW_ARGC };

/* SQLite's code for a virtual table that is needed while it is being connected. */
enum { CONNECTS_ITSELF = SQLITE_LOCKED };

typedef struct {
  FunctionTable table;
  TableFunction function; /* its columns are the source's, and then the kinds of rank */
  ViewDefinition definition;
  int *depth; /* how many of the connection's ranked views are at work, one within another */
  Pool pool;
} RankedView;

/* The last row that was read, since a query asks for one cell of it after another. */
typedef struct {
  size_t place;
  Value values[];
} ReadRow;

typedef struct {
  Result result;
  Rows *rows;
  int first_rank;
  int *fields; /* where each column of the source is in a record */
  ReadRow *row;
} WholeRows;

/* Ranked views over views of ranked views would otherwise go as deep as a schema likes. */
static int check_depth(Call *call, const RankedView *view) {
  return *view->depth < MAX_NESTING
             ? SQLITE_OK
             : idemp_fail(
                   call, SQLITE_ERROR,
                   "ranked views are nested more than %d deep; store an inner one in a table",
                   MAX_NESTING);
}

static int list_fields(WholeRows *whole, ColumnSet columns) {
  whole->fields = allocate_array((size_t)whole->first_rank, sizeof *whole->fields);
  whole->row =
      sqlite3_malloc64(sizeof(ReadRow) + (size_t)whole->rows->records.width * sizeof(Value));
  if (!whole->fields || !whole->row)
    return SQLITE_NOMEM;
  whole->row->place = SIZE_MAX;
  for (int column = 0, field = 0; column < whole->first_rank; column++)
    whole->fields[column] = has_column(columns, column) ? field++ : NO_COLUMN;
  return SQLITE_OK;
}

static int compute_whole_rows(Call *call, const Demand *demand, Result *result) {
  const RankedView *view = demand->detail;
  WholeRows *whole = (WholeRows *)result;
  int rc = check_depth(call, view);
  if (rc != SQLITE_OK)
    return rc;
  whole->rows = allocate_zeroed(sizeof *whole->rows);
  if (!whole->rows)
    return SQLITE_NOMEM;
  whole->first_rank = view->definition.shape.count;
  ColumnSet kinds = 0;
  for (int kind = 0; kind < RANK_KINDS; kind++)
    kinds |= (ColumnSet)has_column(demand->columns, whole->first_rank + kind) << kind;
  Demand of_source = *demand;
  of_source.top = idemp_top_for_ranks(demand->top, kinds);
  ++*view->depth;
  rc = idemp_view_read(call, &view->definition, &of_source, whole->rows);
  --*view->depth;
  if (rc == SQLITE_OK)
    rc = idemp_order_result(call, whole->rows, KEEPS_TEXT_TERMS, kinds, result);
  return rc == SQLITE_OK ? list_fields(whole, demand->columns) : rc;
}

static Value whole_row_cell(const Result *result, int column, size_t place) {
  const WholeRows *whole = (const WholeRows *)result;
  if (column >= whole->first_rank) {
    RankKind kind = (RankKind)(column - whole->first_rank);
    return rank_value(kind, rank_counts_at(result, kind, place));
  }
  assert(whole->fields[column] != NO_COLUMN);
  ReadRow *row = whole->row;
  if (row->place != place) {
    idemp_records_read(&whole->rows->records, result->order, place, row->values);
    row->place = place;
  }
  Value value = row->values[whole->fields[column]];
  return value.type == HELD_ELSEWHERE
             ? value_in_order(&whole->rows->terms[value.integer], result->order, place)
             : value;
}

static void release_whole_rows(Result *result) {
  WholeRows *whole = (WholeRows *)result;
  idemp_rows_free(whole->rows);
  sqlite3_free(whole->fields);
  sqlite3_free(whole->row);
}

static bool is_rank_name(const char *name) {
  for (RankKind kind = 0; kind < RANK_KINDS; kind++)
    if (sqlite3_stricmp(name, rank_name(kind)) == 0)
      return true;
  return false;
}

static bool is_source_name(const Shape *shape, const char *name) {
  for (int column = 0; column < shape->count; column++)
    if (sqlite3_stricmp(name, shape->columns[column].name) == 0)
      return true;
  return false;
}

/* A column named as a rank gets the prefix source_, as often as it takes. NULL if out of memory. */
static const char *name_in_view(RankedView *view, const char *name) {
  if (!is_rank_name(name))
    return name;
  char *prefixed = sqlite3_mprintf("source_%s", name);
  while (prefixed && is_source_name(&view->definition.shape, prefixed))
    prefixed = sqlite3_mprintf("source_%z", prefixed);
  name = prefixed ? pool_copy(&view->pool, prefixed) : NULL;
  sqlite3_free(prefixed);
  return name;
}

static int declare_view_columns(Call *call, RankedView *view) {
  const Shape *shape = &view->definition.shape;
  ResultColumn *columns =
      pool_array(&view->pool, (size_t)shape->count + PARTITION_SIZE, sizeof *columns);
  if (!columns)
    return SQLITE_NOMEM;
  view->function.columns = columns;
  view->function.column_count = shape->count + PARTITION_SIZE;

  bool has_names = true;
  sqlite3_str *sql = sqlite3_str_new(NULL);
  sqlite3_str_appendall(sql, "CREATE TABLE x(");
  for (int i = 0; i < shape->count; i++, columns++) {
    const ShapeColumn *each = &shape->columns[i];
    Collation collation = COLLATIONS;
    idemp_collation_named(each->collation, &collation);
    *columns = (ResultColumn){name_in_view(view, each->name), COLUMN_SOURCE,
                              .affinity = each->affinity, .collation = collation};
    has_names &= columns->name != NULL;
    sqlite3_str_appendf(sql, "\"%w\" ", columns->name);
    if (*each->type)
      sqlite3_str_appendf(sql, "\"%w\" ", each->type);
    sqlite3_str_appendf(sql, "COLLATE \"%w\", ", each->collation);
  }
  for (RankKind kind = 0; kind < PARTITION_SIZE; kind++) {
    columns[kind] = idemp_rank_column(kind);
    sqlite3_str_appendf(sql, "%s %s, ", columns[kind].name,
                        columns[kind].kind == COLUMN_REAL ? "REAL" : "INTEGER");
  }
  sqlite3_str_appendf(sql, "%s INTEGER HIDDEN)", rank_name(PARTITION_SIZE));
  char *declaration = sqlite3_str_finish(sql);
  int rc = declaration && has_names ? sqlite3_declare_vtab(call->db, declaration) : SQLITE_NOMEM;
  sqlite3_free(declaration);
  return rc == SQLITE_OK ? rc : idemp_pass_on_error(call, rc);
}

static int describe_view(Call *call, RankedView *view) {
  ++*view->depth;
  int rc = idemp_view_describe(call, &view->definition);
  --*view->depth;
  return rc == SQLITE_OK ? declare_view_columns(call, view) : rc;
}

/* An argument comes as it was written, in any of SQL's quotes or in none. */
static const char *unquoted_argument(RankedView *view, const char *written) {
  char *copy = pool_copy(&view->pool, written);
  if (copy && idemp_unquote(written, copy) != strlen(written))
    memcpy(copy, written, strlen(written) + 1);
  return copy;
}

static int define_view(Call *call, RankedView *view, int argc, const char *const *argv) {
  if (argc != VIEW_ARGC)
    return idemp_fail(call, SQLITE_ERROR,
                      "expected 2 arguments, and found %d; write " VIEW_MODULE
                      "(source, 'order'), as in " VIEW_MODULE
                      "(scores, 'PARTITION BY team ORDER BY points DESC')",
                      argc - VIEW_SOURCE_ARGV);
  ViewDefinition *definition = &view->definition;
  definition->schema = pool_copy(&view->pool, argv[VIEW_SCHEMA_ARGV]);
  definition->name = pool_copy(&view->pool, argv[VIEW_NAME_ARGV]);
  definition->source = unquoted_argument(view, argv[VIEW_SOURCE_ARGV]);
  definition->order = unquoted_argument(view, argv[VIEW_ORDER_ARGV]);
  view->table = (FunctionTable){.db = call->db, .function = &view->function};
  view->function = (TableFunction){.name = VIEW_MODULE,
                                   .result_size = sizeof(WholeRows),
                                   .detail = view,
                                   .compute = compute_whole_rows,
                                   .cell = whole_row_cell,
                                   .release = release_whole_rows};
  return definition->schema && definition->name && definition->source && definition->order
             ? check_depth(call, view)
             : SQLITE_NOMEM;
}

static int create_view(Call *call, RankedView *view) {
  int rc = idemp_view_check(call, &view->definition);
  if (rc == CONNECTS_ITSELF)
    return idemp_fail(call, SQLITE_ERROR,
                      "the ranked view would read itself, by way of its source");
  return rc == SQLITE_OK ? describe_view(call, view) : rc;
}

/* DROP TABLE must connect, so a view that has lost its source does. A read finds what is wrong. */
static int connect_view(Call *call, RankedView *view) {
  int rc = describe_view(call, view);
  if ((rc & 0xff) != SQLITE_ERROR && rc != CONNECTS_ITSELF)
    return rc;
  idemp_shape_close(&view->definition.shape);
  return declare_view_columns(call, view);
}

static int view_disconnect(sqlite3_vtab *vtab) {
  RankedView *view = (RankedView *)vtab;
  idemp_shape_close(&view->definition.shape);
  pool_free(&view->pool);
  sqlite3_free(view);
  return SQLITE_OK;
}

static int open_view(sqlite3 *db, void *depth, int argc, const char *const *argv,
                     sqlite3_vtab **vtab, char **error, int (*begin)(Call *, RankedView *)) {
  RankedView *view = allocate_zeroed(sizeof *view);
  if (!view)
    return SQLITE_NOMEM;
  view->depth = depth;
  Call call = {db, .function = VIEW_MODULE};
  int rc = define_view(&call, view, argc, argv);
  if (rc == SQLITE_OK)
    rc = begin(&call, view);
  release_call(&call);
  if (rc != SQLITE_OK) {
    *error = call.message;
    view_disconnect(&view->table.base);
    return rc;
  }
  sqlite3_free(call.message);
  /* It reads no more than a plain view in its schema could. */
  sqlite3_vtab_config(db, SQLITE_VTAB_INNOCUOUS);
  *vtab = &view->table.base;
  return SQLITE_OK;
}

static int view_create(sqlite3 *db, void *depth, int argc, const char *const *argv,
                       sqlite3_vtab **vtab, char **error) {
  return open_view(db, depth, argc, argv, vtab, error, create_view);
}

static int view_connect(sqlite3 *db, void *depth, int argc, const char *const *argv,
                        sqlite3_vtab **vtab, char **error) {
  return open_view(db, depth, argc, argv, vtab, error, connect_view);
}

int idemp_register_rank_view(sqlite3 *db, bool removing) {
  static const sqlite3_module module = {
      .xCreate = view_create,
      .xConnect = view_connect,
      .xDisconnect = view_disconnect,
      .xDestroy = view_disconnect,
      CURSOR_METHODS,
  };
  if (removing)
    return sqlite3_create_module(db, VIEW_MODULE, NULL, NULL);
  int *depth = allocate_zeroed(sizeof *depth);
  return depth ? sqlite3_create_module_v2(db, VIEW_MODULE, &module, depth, sqlite3_free)
               : SQLITE_NOMEM;
}
