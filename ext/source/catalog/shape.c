#include "source/catalog/shape.h"

#include "host/statement.h"
#include "source/catalog/collation.h"

#include <stdlib.h>

static bool mentions(const char *type, const char *pattern) {
  return sqlite3_strlike(pattern, type, 0) == 0;
}

static int keep_text(Shape *shape, const char *text, const char **kept) {
  *kept = text ? pool_copy(&shape->pool, text) : NULL;
  return *kept ? SQLITE_OK : SQLITE_NOMEM;
}

static int list_columns(Shape *shape, sqlite3_stmt *select) {
  int count = sqlite3_column_count(select);
  shape->columns = pool_array(&shape->pool, (size_t)count, sizeof *shape->columns);
  int rc = shape->columns ? SQLITE_OK : SQLITE_NOMEM;
  for (; shape->count < count && rc == SQLITE_OK; shape->count++) {
    ShapeColumn *column = &shape->columns[shape->count];
    const char *type = sqlite3_column_decltype(select, shape->count);
    rc = keep_text(shape, sqlite3_column_name(select, shape->count), &column->name);
    if (rc == SQLITE_OK)
      rc = keep_text(shape, type ? type : "", &column->type);
  }
  return rc;
}

/* The schema, if there is one, is the first `length` bytes of its text. */
static int open_shape(Call *call, const char *schema, size_t length, const char *name,
                      Shape *shape) {
  char *own_schema = schema ? pool_copy(&shape->pool, schema) : NULL;
  if (own_schema)
    own_schema[length] = '\0';
  else if (schema)
    return SQLITE_NOMEM;
  shape->schema = own_schema;
  char *quoted =
      schema ? sqlite3_mprintf("\"%w\".\"%w\"", own_schema, name) : sqlite3_mprintf("\"%w\"", name);
  int rc = keep_text(shape, quoted, &shape->quoted);
  sqlite3_free(quoted);
  if (rc == SQLITE_OK)
    rc = keep_text(shape, name, &shape->name);
  if (rc != SQLITE_OK)
    return rc;

  sqlite3_stmt *select = NULL;
  char *sql = sqlite3_mprintf("SELECT * FROM %s", shape->quoted);
  rc = sql ? sqlite3_prepare_v2(call->db, sql, -1, &select, NULL) : SQLITE_NOMEM;
  rc = rc == SQLITE_OK ? list_columns(shape, select) : idemp_pass_on_error(call, rc);
  sqlite3_finalize(select);
  sqlite3_free(sql);
  return rc;
}

int idemp_shape_open(Call *call, const char *schema, const char *name, Shape *shape) {
  int rc = open_shape(call, schema, schema ? strlen(schema) : 0, name, shape);
  for (const char *dot = name; rc == SQLITE_ERROR && !schema && (dot = strchr(dot, '.')); dot++)
    rc = open_shape(call, name, (size_t)(dot - name), dot + 1, shape);
  if (rc != SQLITE_OK)
    return rc;
  rc = sqlite3_table_column_metadata(call->db, shape->schema, shape->name, NULL, NULL, NULL, NULL,
                                     NULL, NULL);
  shape->is_view = rc == SQLITE_ERROR;
  return rc == SQLITE_OK || shape->is_view ? SQLITE_OK : idemp_pass_on_error(call, rc);
}

/* The columns of EXPLAIN. */
enum { OPCODE = 1, P1, P2, P3, P4, P5 };

typedef struct {
  Shape *shape;
  ShapeColumn *column;
  int parameter; /* the register that holds ?1 */
  int affinity;  /* as SQLite's letter; 0 until it is found */
} Comparison;

static int note_instruction(Call *call, sqlite3_stmt *row, void *context) {
  Comparison *comparison = context;
  const char *opcode;
  const char *operand;
  int rc = idemp_column_text(call, row, OPCODE, &opcode);
  if (rc != SQLITE_OK)
    return rc;
  if (strcmp(opcode, "Variable") == 0) {
    comparison->parameter = sqlite3_column_int(row, P2);
  } else if (strcmp(opcode, "Eq") == 0 && sqlite3_column_int(row, P1) == comparison->parameter) {
    const int affinity_bits = 0x47;
    int base = sqlite3_column_type(row, P5) == SQLITE_TEXT ? 16 : 10; /* text in SQLite 3.31 */
    rc = idemp_column_text(call, row, P5, &operand);
    comparison->affinity = rc == SQLITE_OK ? (int)strtol(operand, NULL, base) & affinity_bits : 0;
  } else if (strcmp(opcode, "VFilter") == 0) {
    /* The probe's comes last. */
    operand = (const char *)sqlite3_column_text(row, P4);
    rc = keep_text(comparison->shape, operand ? operand : "", &comparison->column->collation);
  }
  return rc;
}

/*
 * No API gives these for a column of a view, so a comparison with it is compiled and its program
 * is read: twice, as the parameter is loaded last. The OFFSET keeps the view a subquery.
 */
static int examine_comparison(Call *call, Shape *shape, ShapeColumn *column) {
  static const Affinity by_letter[] = {AFFINITY_BLOB,    AFFINITY_BLOB,    AFFINITY_TEXT,
                                       AFFINITY_NUMERIC, AFFINITY_INTEGER, AFFINITY_REAL,
                                       AFFINITY_NUMERIC, AFFINITY_NUMERIC};
  char *sql = sqlite3_mprintf("EXPLAIN SELECT source.x = ?1, probe.name "
                              "FROM (SELECT s.\"%w\" AS x FROM %s AS s LIMIT 0 OFFSET 1) AS source "
                              "LEFT JOIN " COLLATION_PROBE " AS probe ON source.x = probe.operand",
                              column->name, shape->quoted);
  sqlite3_stmt *program = NULL;
  int rc = sql ? sqlite3_prepare_v2(call->db, sql, -1, &program, NULL) : SQLITE_NOMEM;
  if (rc != SQLITE_OK)
    rc = idemp_pass_on_error(call, rc);
  Comparison comparison = {shape, column, .parameter = -1};
  for (int pass = 0; pass < 2 && rc == SQLITE_OK; pass++)
    rc = idemp_each_row(call, program, note_instruction, &comparison);
  sqlite3_finalize(program);
  sqlite3_free(sql);
  if (rc != SQLITE_OK)
    return rc;
  if (comparison.affinity < '@' || !column->collation || !*column->collation)
    return idemp_fail(
        call, SQLITE_ERROR,
        "cannot tell how SQLite %s compares %s.%s; copy the rows into a table, and rank that",
        sqlite3_libversion(), shape->name, column->name);
  column->affinity = by_letter[comparison.affinity - '@'];
  return SQLITE_OK;
}

static int examine_declaration(Call *call, Shape *shape, ShapeColumn *column) {
  const char *type = NULL;
  const char *collation = NULL;
  int rc = sqlite3_table_column_metadata(call->db, shape->schema, shape->name, column->name, &type,
                                         &collation, NULL, NULL, NULL);
  if (rc != SQLITE_OK)
    return idemp_pass_on_error(call, rc);
  column->affinity = affinity_of(type ? type : "");
  rc = keep_text(shape, type ? type : "", &column->type);
  return rc == SQLITE_OK ? keep_text(shape, collation, &column->collation) : rc;
}

/* ANY has an affinity only outside a STRICT table. In a virtual table, HIDDEN hides its column. */
int idemp_shape_examine(Call *call, Shape *shape, int column) {
  static const char *const plain_types[] = {"", "TEXT", "NUMERIC", "INTEGER", "REAL"};
  ShapeColumn *each = &shape->columns[column];
  if (each->collation)
    return SQLITE_OK;
  int rc = shape->is_view ? SQLITE_OK : examine_declaration(call, shape, each);
  if (rc == SQLITE_OK && (shape->is_view || mentions(each->type, "ANY")))
    rc = examine_comparison(call, shape, each);
  if (rc != SQLITE_OK)
    return rc;
  if (each->affinity != affinity_of(each->type) || mentions(each->type, "%HIDDEN%"))
    each->type = plain_types[each->affinity];
  return SQLITE_OK;
}

void idemp_shape_close(Shape *shape) {
  pool_free(&shape->pool);
  *shape = (Shape){0};
}
