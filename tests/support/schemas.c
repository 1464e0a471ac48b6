#include "support/schemas.h"

#include "support/db.h"

#include <stdarg.h>
#include <string.h>

static bool one_in(Random *random, size_t n) {
  return random_below(random, n) == 0;
}

static void append(char clause[CLAUSE_BYTES], const char *joint, const char *format, ...) {
  size_t size = strlen(clause);
  va_list arguments;
  va_start(arguments, format);
  sqlite3_snprintf((int)(CLAUSE_BYTES - size), clause + size, "%s%z", size ? joint : "",
                   sqlite3_vmprintf(format, arguments));
  va_end(arguments);
  CHECK(strlen(clause) < CLAUSE_BYTES - 1);
}

static const char *random_collation(Random *random) {
  static const char *const collations[] = {" COLLATE NOCASE", " COLLATE RTRIM", " COLLATE BINARY"};
  return one_in(random, 3) ? PICK(random, collations) : "";
}

static void choose_table(Random *random, Schema *schema) {
  static const char *const types[] = {"INT", "TEXT", "TEXT", "REAL", "NUMERIC", "", "BLOB"};
  static const char *const uniques[] = {"", ", UNIQUE(u)", ", UNIQUE(u) ON CONFLICT REPLACE",
                                        ", UNIQUE(u COLLATE NOCASE, g), UNIQUE(x, y, j)",
                                        ", UNIQUE(u) ON CONFLICT IGNORE"};
  static const char *const policies[] = {"", "", " ON CONFLICT REPLACE", " ON CONFLICT FAIL"};
  schema->key_is_rowid = one_in(random, 3);
  schema->has_rowid = schema->key_is_rowid || one_in(random, 2);
  bool is_composite = !schema->key_is_rowid && one_in(random, 2);
  schema->key = is_composite ? "k, j" : "k";
  if (schema->key_is_rowid)
    append(schema->columns, "", "k INTEGER");
  for (const char *name = &SCHEMA_COLUMNS[schema->key_is_rowid]; *name; name++) {
    const char *type = PICK(random, types);
    append(schema->columns, ", ", "%c %s%s", *name, type, random_collation(random));
    if (strcmp(type, "INT") == 0 || strcmp(type, "REAL") == 0)
      append(schema->number_columns, "", "%c", *name);
  }
  const char *key_collation = schema->key_is_rowid ? "" : random_collation(random);
  const char *policy = PICK(random, policies);
  sqlite3_snprintf(sizeof schema->definition, schema->definition,
                   "CREATE TABLE t(%s, PRIMARY KEY(k%s%s)%s%s)%s", schema->columns, key_collation,
                   is_composite ? ", j DESC" : "", policy, PICK(random, uniques),
                   schema->has_rowid ? "" : " WITHOUT ROWID");
}

static void choose_order(Random *random, Schema *schema) {
  static const char *const partitions[] = {"", "", "g", "g", "gh", "j"};
  static const char *const terms[] = {"x", "x", "xy", "xy", "k", "xg"};
  static const char *const directions[] = {"", " DESC"};
  static const char *const nulls[] = {"", "", " NULLS FIRST", " NULLS LAST", " IGNORE NULLS"};
  snprintf(schema->partitions, sizeof schema->partitions, "%s", PICK(random, partitions));
  snprintf(schema->terms, sizeof schema->terms, "%s", PICK(random, terms));
  for (const char *name = schema->partitions; *name; name++)
    append(schema->window_groups, ", ", "%c%s", *name, random_collation(random));
  if (*schema->partitions)
    append(schema->order, "", "PARTITION BY %s ORDER BY ", schema->window_groups);
  else
    append(schema->window_groups, "", "''");
  append(schema->window_filter, "", "1");
  for (const char *name = schema->terms; *name; name++) {
    const char *collation = random_collation(random);
    const char *term = sql("%c%s%s", *name, collation, PICK(random, directions));
    const char *placing = PICK(random, nulls);
    if (!*collation && strchr(schema->number_columns, *name) && !strchr(schema->key, *name) &&
        !strchr(schema->partitions, *name))
      append(schema->blanking, "",
             "UPDATE clean SET %c = NULL WHERE %c COLLATE BINARY IN ('', ' ');", *name, *name);
    bool ignores = strstr(placing, "IGNORE") != NULL;
    append(schema->order, name == schema->terms ? "" : ", ", "%s%s", term, placing);
    append(schema->window_order, ", ", "%s%s", term, ignores ? "" : placing);
    if (ignores)
      append(schema->window_filter, " AND ", "%c NOTNULL", *name);
  }
}

void random_schema(Random *random, Schema *schema) {
  static const size_t oddities[] = {1, 2, 5, 1000};
  static const size_t varieties[] = {3, 20, 1000};
  *schema = (Schema){.variety = {200, 3, 3, 2, 0, 4, 300}};
  schema->variety[4] = PICK(random, varieties);
  schema->oddity = PICK(random, oddities);
  choose_table(random, schema);
  choose_order(random, schema);
}

/* It is written into `literal`, since a statement needs more of them than sql() has buffers. */
static void choose_literal(Random *random, const Schema *schema, char column, char literal[64]) {
  static const char *const odd[] = {"0.5",
                                    "-0.0",
                                    "1.0",
                                    "-2.25",
                                    "-7",
                                    "1e300",
                                    "-9e999",
                                    "9e999",
                                    "1e15",
                                    "288230376151711744",
                                    "-9223372036854775808",
                                    "9007199254740993",
                                    "9007199254740992.0",
                                    "0.30000000000000004",
                                    "''",
                                    "' '",
                                    "'a'",
                                    "'A'",
                                    "'a '",
                                    "'ab'",
                                    "'B'",
                                    "'1'",
                                    "'01'",
                                    "'2.0'",
                                    "' 2'",
                                    "'Inf'",
                                    "char(233)",
                                    "char(65533)",
                                    "char(66000)",
                                    "char(256)",
                                    "char(97, 1)",
                                    "char(97, 0, 98)",
                                    "x''",
                                    "x'00'",
                                    "x'0100'",
                                    "x'61'",
                                    "x'ff'",
                                    "printf('%.90c', 'a')",
                                    "printf('%.300cZ', 'a')",
                                    "printf('%.4500c', 'b')"};
  size_t place = (size_t)(strchr(SCHEMA_COLUMNS, column) - SCHEMA_COLUMNS);
  bool is_odd = !(column == 'k' && schema->key_is_rowid) && one_in(random, schema->oddity);
  size_t number = random_below(random, schema->variety[place]);
  if (place >= 2 && one_in(random, 9))
    snprintf(literal, 64, "NULL");
  else if (!is_odd)
    snprintf(literal, 64, "%d", (int)number - 1);
  else if (column == 'k' && one_in(random, 2))
    snprintf(literal, 64, one_in(random, 2) ? "'key%zu'" : "'Key%zu '", number);
  else
    snprintf(literal, 64, "%s", PICK(random, odd));
}

const char *random_literal(Random *random, const Schema *schema, char column) {
  char literal[64];
  choose_literal(random, schema, column, literal);
  return sql("%s", literal);
}

static const char *random_rows(Random *random, const Schema *schema) {
  sqlite3_str *rows = sqlite3_str_new(NULL);
  for (size_t count = one_in(random, 3) ? 1 : 1 + random_below(random, 12); count-- > 0;) {
    for (const char *name = SCHEMA_COLUMNS; *name; name++) {
      char literal[64] = "NULL";
      if (*name != 'k' || !schema->key_is_rowid || !one_in(random, 4))
        choose_literal(random, schema, *name, literal);
      sqlite3_str_appendf(rows, "%s%s", *name == 'k' ? "(" : ", ", literal);
    }
    sqlite3_str_appendall(rows, count ? "), " : ")");
  }
  return sql("%z", sqlite3_str_finish(rows));
}

static const char *random_filter(Random *random, const Schema *schema) {
  static const char *const tests[] = {"IS", "IS", "=", "=", "=", "<", ">="};
  char column = "kkgxxy"[random_below(random, 6)];
  const char *test = PICK(random, tests);
  return sql("%c %s %s", column, test, random_literal(random, schema, column));
}

static const char *random_assignment(Random *random, const Schema *schema) {
  static const char *const formulas[] = {"x = x + 1", "x = y, y = x", "k = k + 1",
                                         "u = u + 1", "k = upper(k)", "x = x * 1.0"};
  if (schema->has_rowid && one_in(random, 12))
    return "rowid = rowid + 1";
  if (one_in(random, 3))
    return PICK(random, formulas);
  char column = SCHEMA_COLUMNS[random_below(random, SCHEMA_COLUMN_COUNT)];
  return sql("%c = %s", column, random_literal(random, schema, column));
}

const char *random_write(Random *random, const Schema *schema) {
  static const char *const policies[] = {"",          "OR REPLACE", "OR REPLACE",
                                         "OR IGNORE", "OR IGNORE",  "OR FAIL"};
  const char *policy = one_in(random, 40) ? "OR ROLLBACK" : PICK(random, policies);
  size_t kind = random_below(random, 10);
  if (kind < 5)
    return sql("INSERT %s INTO t VALUES %s", policy, random_rows(random, schema));
  if (kind == 5) {
    const char *rows = random_rows(random, schema);
    return sql("INSERT INTO t VALUES %s ON CONFLICT(%s) DO UPDATE SET x = excluded.x, %s", rows,
               schema->key, random_assignment(random, schema));
  }
  const char *filter = one_in(random, 25) ? "" : sql("WHERE %s", random_filter(random, schema));
  return kind == 6
             ? sql("DELETE FROM t %s", filter)
             : sql("UPDATE %s t SET %s %s", policy, random_assignment(random, schema), filter);
}

const char *random_schema_change(Random *random) {
  static const char *const indexes[] = {
      "t(u)",
      "t(u + 1)",
      "t(x, y) WHERE g = 1",
      "t(u, h)",
      "t(lower(u) DESC, h COLLATE NOCASE) WHERE y NOT IN ('a', 1)",
      "t(u > 5, y)"};
  static const char *const triggers[] = {
      "AFTER INSERT ON t BEGIN UPDATE t SET x = y WHERE k = NEW.k; END",
      "AFTER INSERT ON t WHEN NEW.h = 0 BEGIN DELETE FROM t WHERE k = NEW.k; END",
      "AFTER INSERT ON t WHEN NEW.h = 0 BEGIN SELECT RAISE(IGNORE); END",
      "AFTER INSERT ON t WHEN NEW.y = 0 BEGIN SELECT RAISE(FAIL, 'no'); END",
      "AFTER INSERT ON t WHEN NEW.y = 0 BEGIN SELECT RAISE(ABORT, 'no'); END",
      "BEFORE INSERT ON t WHEN NEW.h = 0 BEGIN SELECT RAISE(IGNORE); END",
      "BEFORE INSERT ON t BEGIN UPDATE t SET u = NEW.u WHERE k = 3; END",
      "AFTER UPDATE ON t WHEN NEW.h = 0 BEGIN SELECT RAISE(IGNORE); END",
      "AFTER UPDATE ON t WHEN NEW.y = 0 BEGIN SELECT RAISE(FAIL, 'no'); END",
      "AFTER UPDATE OF x ON t BEGIN UPDATE t SET y = OLD.x WHERE k = NEW.k; END",
      "AFTER DELETE ON t WHEN OLD.h = 0 BEGIN SELECT RAISE(IGNORE); END",
      "AFTER DELETE ON t BEGIN UPDATE t SET x = OLD.x WHERE k = 2; END",
      "AFTER INSERT ON t BEGIN SELECT max(rank) FROM board; END",
      "AFTER UPDATE ON t BEGIN SELECT rank FROM board WHERE k = NEW.k; SELECT RAISE(IGNORE); END",
      "BEFORE INSERT ON t BEGIN SELECT rank FROM board LIMIT 1; END",
      "BEFORE DELETE ON t WHEN OLD.y = 0 BEGIN SELECT RAISE(FAIL, 'no'); END"};
  if (one_in(random, 3))
    return sql("DROP INDEX IF EXISTS late; CREATE UNIQUE INDEX late ON %s", PICK(random, indexes));
  int number = (int)random_below(random, 2);
  return sql("DROP TRIGGER IF EXISTS own%d; CREATE TRIGGER own%d %s", number, number,
             PICK(random, triggers));
}
