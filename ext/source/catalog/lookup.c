#include "source/catalog/lookup.h"

#include "host/quote.h"
#include "host/statement.h"

/* Schemas are listed as main, temp, then the attached ones. */
enum { MAIN_SCHEMA, TEMP_SCHEMA };

typedef enum {
  AS_CACHED,    /* in the schemas as SQLite last read them */
  AS_QUALIFIED, /* as schema.name */
  AS_STORED,    /* in every file, since another connection may just have created it */
  SEARCH_PASSES
} SearchPass;

typedef struct {
  const char *wanted;
  SearchPass pass;
  Relation *relation;
} Search;

/* The query lets any row with no rowid through, to notice an authorizer that hides the schema. */
static int note_relation(Call *call, sqlite3_stmt *row, void *context) {
  Relation *relation = context;
  const char *name;
  const char *type;
  const char *page;
  int rc = idemp_column_text(call, row, 0, &name);
  if (rc == SQLITE_OK)
    rc = idemp_column_text(call, row, 1, &type);
  if (rc == SQLITE_OK)
    rc = idemp_column_text(call, row, 2, &page);
  bool is_wanted = sqlite3_column_int(row, 3);
  if (rc != SQLITE_OK || !is_wanted)
    return rc;
  relation->kind = *type == 'v' ? A_VIEW : *page == '0' ? A_VIRTUAL_TABLE : A_TABLE;
  return copy_text(&relation->name, name);
}

/* The schema table does not list itself. */
static bool names_schema_table(const char *name, const char *prefix) {
  size_t length = strlen(prefix);
  return sqlite3_strnicmp(name, prefix, (int)length) == 0 &&
         (sqlite3_stricmp(name + length, "master") == 0 ||
          (sqlite3_stricmp(name + length, "schema") == 0 &&
           sqlite3_libversion_number() >= 3033000));
}

int idemp_look_up_in(Call *call, const char *schema, const char *name, Relation *relation) {
  bool is_temp = sqlite3_stricmp(schema, "temp") == 0;
  int rc;
  if (names_schema_table(name, "sqlite_") || (is_temp && names_schema_table(name, "sqlite_temp_")))
    rc = copy_text(&relation->name, is_temp ? "sqlite_temp_master" : "sqlite_master");
  else
    rc = idemp_query(
        call, note_relation, relation,
        "SELECT name, type, rootpage, name = %Q COLLATE NOCASE AND type IN ('table', 'view') "
        "AS is_wanted FROM \"%w\".sqlite_master WHERE is_wanted OR typeof(rowid) = 'null'",
        name, schema);
  /* A view in temp may read any database, and its columns are stale until that has been checked. */
  if (rc == SQLITE_OK && is_temp && relation->kind == A_VIEW)
    rc = idemp_query(call, idemp_note_any_row, &(bool){false}, "SELECT 1 FROM temp.\"%w\" LIMIT 0",
                     name);
  return rc == SQLITE_OK && relation->name ? copy_text(&relation->schema, schema) : rc;
}

static int note_result_row(Call *call, sqlite3_stmt *instruction, void *found) {
  const char *opcode;
  int rc = idemp_column_text(call, instruction, 1, &opcode);
  if (rc != SQLITE_OK || strcmp(opcode, "ResultRow") != 0)
    return rc;
  return idemp_note_any_row(call, instruction, found);
}

/*
 * Running any statement on a database locks it until the caller's statement ends, and preparing one
 * that fails locks them all. So the pragma is only compiled, to see whether it would give rows.
 */
static int is_in_cached_schema(Call *call, const char *schema, const char *name, bool *found) {
  *found = false;
  return idemp_query(call, note_result_row, found, "EXPLAIN PRAGMA \"%w\".table_xinfo(%Q)", schema,
                     name);
}

static int search_schema(Call *call, sqlite3_stmt *row, void *context) {
  const Search *search = context;
  Relation *relation = search->relation;
  const char *name = search->wanted;
  int number = sqlite3_column_int(row, 0);
  /* Temp comes second, but hides main: all but its schema table. */
  if (relation->name && (number != TEMP_SCHEMA || names_schema_table(name, "sqlite_")))
    return SQLITE_DONE;
  const char *schema;
  int rc = idemp_column_text(call, row, 1, &schema);
  if (rc != SQLITE_OK)
    return rc;

  bool is_candidate = true;
  if (search->pass == AS_QUALIFIED) {
    size_t length = strlen(schema);
    is_candidate = sqlite3_strnicmp(name, schema, (int)length) == 0 && name[length] == '.';
    name += is_candidate ? length + 1 : 0;
  } else if (search->pass == AS_CACHED && number > TEMP_SCHEMA) {
    rc = is_in_cached_schema(call, schema, name, &is_candidate);
  }
  if (rc != SQLITE_OK || !is_candidate)
    return rc;
  Relation found = {0};
  rc = idemp_look_up_in(call, schema, name, &found);
  if (found.name) {
    idemp_relation_close(relation);
    *relation = found;
  }
  return rc;
}

int idemp_look_up(Call *call, const char *name, Relation *relation) {
  /* Temp is not listed until it has been used. */
  bool is_qualified = sqlite3_strnicmp(name, "temp.", 5) == 0;
  const char *in_temp = is_qualified ? name + 5 : name;
  if (names_schema_table(in_temp, "sqlite_temp_") ||
      (is_qualified && names_schema_table(in_temp, "sqlite_")))
    return idemp_look_up_in(call, "temp", in_temp, relation);

  int rc = SQLITE_OK;
  for (SearchPass pass = 0; pass < SEARCH_PASSES && rc == SQLITE_OK && !relation->name; pass++)
    rc = idemp_query(call, search_schema, &(Search){name, pass, relation}, "PRAGMA database_list");
  return rc;
}

#define NEEDS_PACKING "needs idemp_collect(x, rowid) for a list, or else idemp_rows"

static int find_relation(Call *call, const char *name, Relation *relation) {
  int rc = idemp_look_up(call, name, relation);
  if (rc != SQLITE_OK)
    return rc;
  if (!relation->name)
    return idemp_fail(call, SQLITE_ERROR,
                      "no such table or view: %s; a query or a CTE " NEEDS_PACKING,
                      idemp_quote_name(name).text);
  if (relation->kind == A_VIRTUAL_TABLE)
    return idemp_fail(call, SQLITE_ERROR, "%s is a virtual table, which " NEEDS_PACKING,
                      idemp_quote_name(name).text);
  return SQLITE_OK;
}

int idemp_relation_open(Call *call, const char *name, Relation *relation) {
  *relation = (Relation){0};
  int rc = find_relation(call, name, relation);
  return rc == SQLITE_OK ? idemp_relation_describe(call, relation) : rc;
}
