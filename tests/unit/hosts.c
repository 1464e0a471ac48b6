/* What a host may do to a call, and where it may run one. */
#define SQLITE_CORE /* for the API table's type, without its macros */
#include "support/db.h"

#include <dlfcn.h>
#include <sqlite3ext.h>
#include <stdbool.h>
#include <string.h>

#define FILE_DB "hosts.db"
#define SERIES(n) "WITH RECURSIVE s(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM s LIMIT " #n ") "

static void create_file(void) {
  remove(FILE_DB);
  sqlite3 *db = open_db(FILE_DB);
  run(db, "PRAGMA synchronous = OFF; CREATE TABLE t AS " SERIES(
              200000) "SELECT i * 7919 % 200000 AS x, "
                      "'g' || (i % 3) AS g FROM s");
  close_db(db);
}

static void interrupt_then_return(sqlite3_context *context, int argc, sqlite3_value **argv) {
  (void)argc;
  sqlite3_interrupt(sqlite3_context_db_handle(context));
  sqlite3_result_value(context, argv[0]);
}

static int interrupt_after_scan(unsigned event, void *db, void *statement, void *time) {
  (void)event, (void)time;
  if (strstr(sqlite3_sql(statement), "_idemp_scan"))
    sqlite3_interrupt(db);
  return 0;
}

/* The function's name in the message shows that it noticed, rather than SQLite after it. */
static void test_interrupts(void) {
  sqlite3 *db = open_db(":memory:");
  sqlite3_create_function(db, "stop", 1, SQLITE_UTF8, NULL, interrupt_then_return, NULL, NULL);
  run(db, "CREATE TABLE t AS " SERIES(
              1100000) "SELECT i * 7919 % 1100000 + 1 AS x FROM s;"
                       "CREATE VIEW endless AS " SERIES(
                           -1) "SELECT CASE i WHEN 999 THEN stop(i) ELSE i END AS x FROM s;"
                               "CREATE TABLE l AS SELECT idemp_collect(x) AS packed, "
                               "idemp_sorted(x) AS json FROM t");
  expect_error(db, "SELECT * FROM idemp_sort('endless', 'x')", SQLITE_INTERRUPT,
               "idemp_sort: interrupted");
  expect_error(db, "SELECT idemp_json(stop(json)) FROM l", SQLITE_INTERRUPT,
               "idemp_json: interrupted");
  expect_error(db, "SELECT idemp_iota(stop(packed)) FROM l", SQLITE_INTERRUPT,
               "idemp_iota: interrupted");
  expect_error(db, "SELECT idemp_median(CASE rowid WHEN 1099999 THEN stop(x) ELSE x END) FROM t",
               SQLITE_INTERRUPT, "interrupted");

  sqlite3_trace_v2(db, SQLITE_TRACE_PROFILE, interrupt_after_scan, db);
  static const char *const names[] = {"idemp_sort", "idemp_rank", "idemp_counts", "idemp_forms"};
  for (size_t i = 0; i < COUNT_OF(names); i++)
    expect_error(db, sql("SELECT * FROM %s('t', 'x')", names[i]), SQLITE_INTERRUPT,
                 sql("%s: interrupted", names[i]));
  close_db(db);
}

static void test_interrupts_of_other_types(void) {
  sqlite3 *db = open_db(":memory:");
  sqlite3_create_function(db, "stop", 1, SQLITE_UTF8, NULL, interrupt_then_return, NULL, NULL);
  run(db, "CREATE TABLE t AS " SERIES(
              1100000) "SELECT i * 7919 % 1100000 + 0.5 AS price, "
                       "'name ' || (i * 7919 % 1100000) AS name FROM s;"
                       "CREATE TABLE l AS SELECT idemp_collect(price) AS prices, "
                       "idemp_rows('name', name) AS packed_rows FROM t");
  expect_error(db, "SELECT idemp_json(stop(prices)) FROM l", SQLITE_INTERRUPT,
               "idemp_json: interrupted");
  expect_error(db, "SELECT value FROM l, idemp_sort(stop(packed_rows), 'name')", SQLITE_INTERRUPT,
               "idemp_sort: interrupted");
  static const char *const aggregates[] = {"idemp_mode(%s)", "idemp_median(%s) OVER ()",
                                           "idemp_rows('price', %s)"};
  for (size_t i = 0; i < COUNT_OF(aggregates); i++)
    expect_error(db,
                 sql("SELECT %s FROM t",
                     sql(aggregates[i], "CASE rowid WHEN 1099999 THEN stop(price) ELSE price END")),
                 SQLITE_INTERRUPT, "interrupted");

  sqlite3_trace_v2(db, SQLITE_TRACE_PROFILE, interrupt_after_scan, db);
  static const char *const orders[] = {"price", "name", "name COLLATE NOCASE"};
  for (size_t i = 0; i < COUNT_OF(orders); i++) {
    expect_error(db, sql("SELECT * FROM idemp_sort('t', %Q)", orders[i]), SQLITE_INTERRUPT,
                 "idemp_sort: interrupted");
    expect_error(db, sql("SELECT * FROM idemp_rank('t', %Q)", orders[i]), SQLITE_INTERRUPT,
                 "idemp_rank: interrupted");
  }
  close_db(db);
}

static int deny_x(void *context, int action, const char *table, const char *column,
                  const char *schema, const char *trigger) {
  (void)context, (void)table, (void)schema, (void)trigger;
  return action == SQLITE_READ && strcmp(column, "x") == 0 ? SQLITE_DENY : SQLITE_OK;
}

/* Too few rows for a count of rows to reach a poll. SQLite's own message would have no name. */
static void test_interrupts_among_long_texts(void) {
  sqlite3 *db = open_db(":memory:");
  run(db, "CREATE TABLE t AS WITH RECURSIVE s(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM s LIMIT "
          "2000) SELECT 'n' || hex(zeroblob(5000)) || i AS prefixed, "
          "'n' || i || hex(zeroblob(5000)) AS suffixed, -i AS falling FROM s");
  sqlite3_trace_v2(db, SQLITE_TRACE_PROFILE, interrupt_after_scan, db);
  expect_error(db, "SELECT * FROM idemp_rank('t', 'prefixed')", SQLITE_INTERRUPT,
               "idemp_rank: interrupted");
  expect_error(db, "SELECT * FROM idemp_sort('t', 'prefixed')", SQLITE_INTERRUPT,
               "idemp_sort: interrupted");
  expect_error(db, "SELECT * FROM idemp_rank('t', 'suffixed', 'falling')", SQLITE_INTERRUPT,
               "idemp_rank: interrupted");
  expect_error(db, "SELECT * FROM idemp_rank('t', 'suffixed') ORDER BY value DESC",
               SQLITE_INTERRUPT, "idemp_rank: interrupted");
  close_db(db);
}

static void test_errors_keep_their_code(void) {
  create_file();
  sqlite3 *db = open_db(":memory:");
  run(db, "ATTACH '" FILE_DB "' AS aux; PRAGMA aux.cache_size = 1;"
          "CREATE VIEW overflowing AS SELECT abs(-9223372036854775807 - 1) AS x");
  expect_error(db, "SELECT * FROM idemp_sort('overflowing', 'x')", SQLITE_ERROR,
               "idemp_sort: integer overflow");

  sqlite3 *writer = open_db(FILE_DB);
  run(writer, "BEGIN EXCLUSIVE");
  expect_error(db, "SELECT * FROM idemp_sort('t', 'x')", SQLITE_BUSY,
               "idemp_sort: database is locked");
  close_db(writer);

  sqlite3_set_authorizer(db, deny_x, NULL);
  expect_error(db, "SELECT * FROM idemp_rank('t', 'x')", SQLITE_AUTH,
               "idemp_rank: access to aux.t.x");
  expect_rows(db, "SELECT max(value) FROM idemp_sort('t', 'rowid')", "200000");
  sqlite3_set_authorizer(db, NULL, NULL);

  FILE *file = fopen(FILE_DB, "r+b");
  CHECK(file && fseek(file, 300L * 4096, SEEK_SET) == 0 && fputs("damage", file) >= 0 &&
        !fclose(file));
  expect_error(db, "SELECT * FROM idemp_counts('t', 'x')", SQLITE_CORRUPT,
               "idemp_counts: database disk image");
  close_db(db);
}

static sqlite3_vfs *real_vfs;

static int open_only_named(sqlite3_vfs *vfs, const char *name, sqlite3_file *file, int flags,
                           int *out) {
  (void)vfs;
  file->pMethods = NULL;
  return name ? real_vfs->xOpen(real_vfs, name, file, flags, out) : SQLITE_CANTOPEN;
}

static void test_read_only_without_temporary_files(void) {
  create_file();
  real_vfs = sqlite3_vfs_find(NULL);
  sqlite3_vfs vfs = *real_vfs;
  vfs.zName = "no_temp";
  vfs.xOpen = open_only_named;
  sqlite3_vfs_register(&vfs, 0);
  sqlite3 *db = open_db("file:" FILE_DB "?mode=ro&vfs=no_temp");
  run(db, "PRAGMA cache_size = 10; PRAGMA query_only = ON");
  expect_error(db, "SELECT x, g FROM t ORDER BY x", SQLITE_CANTOPEN, "unable to open");
  expect_rows(db, "SELECT sum(value = pos - 1) FROM idemp_sort('t', 'x')", "200000");
  const char *by_id = "SELECT id FROM idemp_rank('t', 'PARTITION BY g ORDER BY x') ORDER BY id %s "
                      "LIMIT 1 OFFSET 199999";
  expect_rows(db, sql(by_id, "DESC"), "1");
  if (sqlite3_libversion_number() >= 3038000) /* before which SQLite sorts */
    expect_rows(db, sql(by_id, "ASC"), "200000");
  close_db(db);
  sqlite3_vfs_unregister(&vfs);
  remove(FILE_DB);
}

static void test_utf16(void) {
  sqlite3 *db = open_db(":memory:");
  run(db, "PRAGMA encoding = 'UTF-16le'; CREATE TABLE \"tablé\"(\"größe\");"
          "INSERT INTO \"tablé\" VALUES(' 10 '), ('9'), ('')");
  expect_rows(db, "SELECT id FROM idemp_rank('tablé', 'größe DESC')", "1 2 3");
  expect_rows(db, "SELECT idemp_json(idemp_collect(\"größe\")) FROM \"tablé\"", "[10,9,null]");
  expect_rows(db, "SELECT idemp_invert(idemp_invert('[2,3,1]'))", "[2,3,1]");
  expect_error(db, "SELECT idemp_median('zwölf')", SQLITE_ERROR, "'zwölf'");
  close_db(db);
}

static void test_loading_again(void) {
  sqlite3 *db = open_db(":memory:");
  sqlite3_stmt *earlier = prepare(db, "SELECT idemp_sorted(value) FROM idemp_each('[2,1]')");
  CHECK(load_module(db, MODULE_PATH) == SQLITE_OK);
  run(db, sql("SELECT load_extension(%Q)", MODULE_PATH));
  CHECK(sqlite3_step(earlier) == SQLITE_ROW);
  CHECK(strcmp((const char *)sqlite3_column_text(earlier, 0), "[1,2]") == 0);
  sqlite3_finalize(earlier);
  run(db, "CREATE TABLE t(x)");
  expect_error(db, "CREATE INDEX stale ON t(idemp_version())", SQLITE_ERROR, "non-deterministic");
  expect_rows(db, "SELECT value FROM idemp_sort('[2,1]')", "1 2");
  close_db(db);
}

static int old_version_number(void) {
  return 3030001;
}

static const char *old_version(void) {
  return "3.30.1";
}

static void expect_host_refused(const sqlite3_api_routines *api, const char *words) {
  void *module = dlopen(MODULE_PATH, RTLD_NOW);
  CHECK(module);
  sqlite3_loadext_entry entry;
  void *symbol = dlsym(module, "sqlite3_extension_init");
  memcpy(&entry, &symbol, sizeof entry);
  char *message = NULL;
  CHECK(entry(NULL, &message, api) == SQLITE_ERROR && entry(NULL, NULL, api) == SQLITE_ERROR);
  CHECK(strstr(message, words));
  sqlite3_free(message);
  dlclose(module);
}

/* Every other routine is NULL, as if it were past the end of the host's table. */
static void test_an_old_host(void) {
  static const sqlite3_api_routines api = {.libversion_number = old_version_number,
                                           .libversion = old_version,
                                           .mprintf = sqlite3_mprintf};
  expect_host_refused(&api, "idemperm needs SQLite 3.31.0 or later, and this is 3.30.1");
}

static void copy_file(const char *from, const char *to) {
  FILE *in = fopen(from, "rb");
  FILE *out = fopen(to, "wb");
  CHECK(in && out);
  for (int c; (c = getc(in)) != EOF;)
    putc(c, out);
  CHECK(!fclose(in) && !fclose(out));
}

/* Any call through the second table would crash. The advice must work, under any name. */
static void test_a_second_host(void) {
  static const sqlite3_api_routines api = {.libversion_number = sqlite3_libversion_number,
                                           .libversion = sqlite3_libversion,
                                           .mprintf = sqlite3_mprintf};
  sqlite3 *db = open_db(":memory:");
  expect_host_refused(&api, "load a copy of the file");
  expect_rows(db, "SELECT id FROM idemp_rank('[2,1]')", "2 1");
  close_db(db);

  copy_file(MODULE_PATH, "copy-linux-x64.so");
  CHECK(sqlite3_open(":memory:", &db) == SQLITE_OK &&
        sqlite3_enable_load_extension(db, 1) == SQLITE_OK);
  CHECK(sqlite3_load_extension(db, "./copy-linux-x64.so", NULL, NULL) == SQLITE_OK);
  expect_rows(db, "SELECT id FROM idemp_rank('[2,1]')", "2 1");
  close_db(db);
  remove("copy-linux-x64.so");
}

static int ignore_by_name(void *name, int action, const char *first, const char *second,
                          const char *schema, const char *trigger) {
  (void)action, (void)schema, (void)trigger;
  bool is_named = (first && strcmp(first, name) == 0) || (second && strcmp(second, name) == 0);
  return is_named ? SQLITE_IGNORE : SQLITE_OK;
}

static void test_an_ignoring_authorizer(void) {
  static const char *const names[] = {"_idemp_scan",  "_idemp_collation", "database_list",
                                      "table_xinfo",  "index_xinfo",      "rootpage",
                                      "sqlite_master"};
  sqlite3 *db = open_db(":memory:");
  run(db, "CREATE TABLE t(x, g); INSERT INTO t VALUES(3, 'a'), (1, 'a'); CREATE TABLE empty(x)");
  for (size_t i = 0; i < COUNT_OF(names); i++) {
    sqlite3_set_authorizer(db, ignore_by_name, (void *)names[i]);
    expect_error(db, "SELECT * FROM idemp_rank('t', 'PARTITION BY g ORDER BY x')", SQLITE_AUTH,
                 "idemp_rank: the authorizer ignores");
  }
  sqlite3_set_authorizer(db, ignore_by_name, "_idemp_scan");
  expect_error(db, "SELECT * FROM idemp_sort('empty', 'x')", SQLITE_AUTH, "_idemp_scan");
  /* With the schema's rowids hidden, the table is still the one that was named. */
  sqlite3_set_authorizer(db, ignore_by_name, "ROWID");
  expect_rows(db, "SELECT value FROM idemp_sort('t', 'x')", "1 3");
  close_db(db);
}

static void test_reversed_selects(void) {
  sqlite3 *db = open_db(":memory:");
  run(db, "CREATE TABLE t(x); INSERT INTO t VALUES(3), (1), (2);"
          "CREATE TABLE w(a, b, x, PRIMARY KEY(a COLLATE NOCASE DESC, b)) WITHOUT ROWID;"
          "INSERT INTO w VALUES('B', 1, 3), ('a', 1, 1), ('A', 2, 2);"
          "PRAGMA reverse_unordered_selects = ON");
  expect_rows(db, "SELECT f FROM idemp_forms('t', 'x')", "3 1 2");
  expect_rows(db, "SELECT f FROM idemp_forms('w', 'x')", "3 1 2");
  expect_rows(db, "SELECT id FROM idemp_rank('t', 'x')", "2 3 1");
  close_db(db);
}

int main(void) {
  test_an_old_host();
  test_a_second_host();
  test_an_ignoring_authorizer();
  test_reversed_selects();
  test_interrupts();
  test_interrupts_of_other_types();
  test_interrupts_among_long_texts();
  test_errors_keep_their_code();
  test_read_only_without_temporary_files();
  test_utf16();
  test_loading_again();
  return 0;
}
