/* idemp_rows: packs named columns of any values, untouched, so that any query can be a source. */
#include "functions/aggregate.h"
#include "functions/functions.h"
#include "host/quote.h"
#include "list/packed_columns.h"

#define ROWS_USAGE "write idemp_rows('id', rowid, 'name', value, ...)"

typedef struct {
  Group group;
  NamedColumn *columns; /* each name is from sqlite3_malloc */
  int count;
} Packing;

static int add_named_column(Packing *packing, Value name) {
  Call *call = &packing->group.call;
  if (name.type != SQLITE_TEXT || memchr(name.bytes, '\0', name.size))
    return idemp_fail(call, SQLITE_ERROR, "argument %d is %s, and not a name; " ROWS_USAGE,
                      2 * packing->count + 1, idemp_quote_value(name).text);
  for (int i = 0; i < packing->count; i++)
    if (sqlite3_stricmp((const char *)packing->columns[i].name.bytes, (const char *)name.bytes) ==
        0)
      return idemp_fail(call, SQLITE_ERROR, "two columns are named %s; rename one",
                        idemp_quote_value(name).text);
  char *copy = sqlite3_mprintf("%s", name.bytes);
  if (!copy)
    return SQLITE_NOMEM;
  packing->columns[packing->count++] =
      (NamedColumn){text_value(copy, name.size), {.keeps_types = true}};
  return SQLITE_OK;
}

static int check_name(Packing *packing, int column, sqlite3_value *argument) {
  Call *call = &packing->group.call;
  Value name;
  int rc = fetch_value(call, argument, SQLITE_UTF8, &name);
  if (rc != SQLITE_OK || column == packing->count)
    return rc == SQLITE_OK ? add_named_column(packing, name) : rc;
  Value first = packing->columns[column].name;
  if (name.type == SQLITE_TEXT && name.size == first.size &&
      memcmp(name.bytes, first.bytes, name.size) == 0)
    return SQLITE_OK;
  return idemp_fail(call, SQLITE_ERROR, "a name changes from %s to %s at row %lld; " ROWS_USAGE,
                    idemp_quote_value(first).text, idemp_quote_value(name).text,
                    (long long)packing->group.rows);
}

static int pack_row(Packing *packing, int argc, sqlite3_value **argv) {
  Call *call = &packing->group.call;
  if (argc == 0 || argc % 2)
    return idemp_fail(call, SQLITE_ERROR,
                      "expected pairs of a name and a value, and found %d arguments; " ROWS_USAGE,
                      argc);
  if (!packing->columns &&
      !(packing->columns = allocate_array((size_t)argc / 2, sizeof(NamedColumn))))
    return SQLITE_NOMEM;

  uint64_t least_bytes = 0;
  for (int i = 0; i < argc / 2; i++, argv += 2) {
    Column *column = &packing->columns[i].values;
    Value value;
    int rc = check_name(packing, i, argv[0]);
    if (rc == SQLITE_OK)
      rc = fetch_value(call, argv[1], SQLITE_UTF8, &value);
    if (rc == SQLITE_OK)
      rc = append_value(call, column, value);
    if (rc != SQLITE_OK)
      return rc;
    least_bytes += column->form == CELL_KEYS ? column->cells.size / 2 : column->keys.count;
  }
  return check_length_so_far(&packing->group, least_bytes);
}

static void rows_step(sqlite3_context *context, int argc, sqlite3_value **argv) {
  Packing *packing = begin_step(context, sizeof *packing);
  if (packing)
    end_step(context, &packing->group, pack_row(packing, argc, argv));
}

static void rows_final(sqlite3_context *context) {
  Packing empty = {0};
  Packing *packing = group_or(context, &empty.group);
  if (should_finish(context, &packing->group)) {
    Buffer out = {0};
    int rc = idemp_columns_write(&packing->group.call, HOLDS_ROWS, packing->columns, packing->count,
                                 &out);
    if (rc == SQLITE_OK)
      sqlite3_result_blob64(context, out.bytes, out.size, sqlite3_free);
    end_call(context, &packing->group.call, rc);
  }
  for (int i = 0; i < packing->count; i++) {
    sqlite3_free((void *)packing->columns[i].name.bytes);
    idemp_column_free(&packing->columns[i].values);
  }
  sqlite3_free(packing->columns);
}

const SqlFunction idemp_rows_functions[] = {
    {"idemp_rows", -1, .step = rows_step, .final = rows_final},
    {0},
};
