#include "support/subjects.h"

#include "support/db.h"

#include <string.h>

#define APPEND(text, ...)                                                                          \
  (sqlite3_snprintf((int)(sizeof(text) - strlen(text)), (text) + strlen(text), __VA_ARGS__),       \
   CHECK(strlen(text) < sizeof(text) - 1))

const char *random_cell(Random *random) {
  static const char *const rare[] = {"NULL",
                                     "NULL",
                                     "NULL",
                                     "'4'",
                                     "3.0",
                                     "4294967296",
                                     "-129",
                                     "9223372036854775807",
                                     "-9223372036854775808"};
  if (random_below(random, 5) == 0)
    return PICK(random, rare);
  return sql("%d", (int)random_below(random, random_below(random, 2) ? 6 : 300) - 2);
}

/* None is a whole REAL or spells a number, which a subquery's affinity may or may not convert. */
const char *random_other_cells(Random *random) {
  static const char *const decimals[] = {"NULL", "0.5",   "2.5",    "2.5",
                                         "-0.1", "19.99", "1e-300", "9e999"};
  static const char *const words[] = {"NULL",
                                      "'a'",
                                      "'A'",
                                      "'a '",
                                      "'b'",
                                      "'é'",
                                      "'2001-01-31'",
                                      "'a long shared prefix, b'",
                                      "'A long shared prefix, a'"};
  static const char *const others[] = {"1", "3", "2.5", "-7", "9007199254740993", "x'61'", "''"};
  const char *d = PICK(random, decimals);
  const char *s = PICK(random, words);
  const char *z = random_below(random, 2) ? PICK(random, words) : PICK(random, others);
  return sql("%s, %s, %s", d, s, z);
}

const char *random_group(Random *random) {
  static const char *const groups[] = {"1", "1.0", "'1'", "2", "'a'", "'A'", "NULL"};
  return PICK(random, groups);
}

typedef struct {
  const char *column;
  const char *direction; /* as in ORDER BY */
  int ignores_nulls;
  const char *collation; /* with its keyword, or empty */
} Term;

/* Only ranks are sure to be the same where values that differ may tie. */
static Term random_term(Random *random, int is_ranked) {
  static const char *const columns[] = {"x", "x", "y", "d", "s", "z"};
  static const char *const collations[] = {"COLLATE BINARY", "COLLATE NOCASE", "COLLATE RTRIM"};
  static const Term kinds[] = {{.direction = ""},
                               {.direction = "ASC"},
                               {.direction = "DESC"},
                               {.direction = "NULLS LAST"},
                               {.direction = "DESC NULLS FIRST"},
                               {.direction = "", .ignores_nulls = 1},
                               {.direction = "DESC", .ignores_nulls = 1}};
  Term term = PICK(random, kinds);
  term.column = PICK(random, columns);
  int is_collated = *term.column == 'z' || (*term.column == 's' && random_below(random, 2));
  term.collation = !is_collated ? "" : is_ranked ? PICK(random, collations) : collations[0];
  return term;
}

typedef struct {
  char argument[160];
  const char *id_argument; /* with its comma */
  int is_list;             /* which has one column of numbers, with no name */
  int is_packed_rows;      /* which forget a column's collation */
} Source;

static Source random_source(Random *random, const Table *table, const char *column) {
  Source source = {.id_argument = ""};
  size_t kind = random_below(random, 7);
  switch (kind == 0 && strchr("sz", *column) ? 4 : kind) {
  case 0:
    APPEND(source.argument, "(SELECT idemp_collect(%s, k) FROM %s)", column, table->name);
    source.is_list = 1;
    break;
  case 1:
    APPEND(source.argument, "'%s_view'", table->name);
    source.id_argument = ", 'k'";
    break;
  case 2:
  case 3:
    APPEND(source.argument, "'%s.%s'", table->schema, table->name);
    break;
  case 4:
    APPEND(source.argument,
           "(SELECT idemp_rows('id', k, 'g', g, 'x', x, 'y', y, 'd', d, 's', s, 'z', z) FROM %s)",
           table->name);
    source.is_packed_rows = 1;
    break;
  default:
    APPEND(source.argument, "'%s'", table->name);
  }
  return source;
}

/* One order, as the functions take it and as the clauses of SQLite's query. */
typedef struct {
  char argument[160];
  char window[160];
  char from[128];
} Order;

static Order random_order(Random *random, const Table *table, Term term, const Source *source,
                          int is_wide) {
  static const char *const partitions[] = {"PARTITION BY g COLLATE NOCASE ",
                                           "PARTITION BY z COLLATE RTRIM ", "PARTITION BY g ",
                                           "PARTITION BY g "};
  Order order = {0};
  const char *partition = is_wide && random_below(random, 2) ? PICK(random, partitions) : "";
  APPEND(order.argument, "%s%s", partition, *partition ? "ORDER BY " : "");
  int forgets = source->is_packed_rows && *partition && !strstr(partition, "COLLATE");
  APPEND(order.window, "%s%sORDER BY ", partition, forgets ? "COLLATE BINARY " : "");
  APPEND(order.from, "%s WHERE 1", table->name);
  for (;; term = random_term(random, 1)) {
    APPEND(order.argument, "%s %s %s%s", source->is_list ? "" : term.column, term.collation,
           term.direction, term.ignores_nulls ? " IGNORE NULLS" : "");
    APPEND(order.window, "%s %s %s", term.column, term.collation, term.direction);
    if (term.ignores_nulls)
      APPEND(order.from, " AND %s NOTNULL", term.column);
    if (!is_wide || random_below(random, 2) || strchr(order.argument, ','))
      return order;
    APPEND(order.argument, ", ");
    APPEND(order.window, ", ");
  }
}

typedef struct {
  const char *name;
  const char *reference; /* given the first term's column, the FROM clause, and the window twice */
  const char *columns[10]; /* the key first, and then any other integers that are never NULL */
  size_t ordinal_count;
  size_t column_count;
} Function;

static const Function rank = {
    "idemp_rank",
    "(SELECT k AS id, %s AS value, row_number() OVER by_id AS row_number, rank() OVER w AS rank, "
    "dense_rank() OVER w AS dense_rank, count(*) OVER w AS max_rank, "
    "(rank() OVER w + count(*) OVER w) / 2.0 AS avg_rank, percent_rank() OVER w AS percent_rank, "
    "cume_dist() OVER w AS cume_dist FROM %s WINDOW w AS (%s), by_id AS (%s, k))",
    {"id", "row_number", "rank", "dense_rank", "max_rank", "value", "avg_rank", "percent_rank",
     "cume_dist"},
    5,
    9};
static const Function sort = {
    "idemp_sort",
    "(SELECT row_number() OVER w AS pos, %s AS value FROM %s WINDOW w AS (%s))",
    {"pos", "value"},
    1,
    2};
static const Function counts = {"idemp_counts",
                                "(SELECT %s AS value, count(*) AS count FROM %s GROUP BY 1)",
                                {"count", "value"},
                                1,
                                2};

static void add_comparison(Random *random, const Function *function, Subject *subject) {
  static const char *const operators[] = {"=", "IS", "<", "<=", ">", ">=", "!="};
  static const char *const bounds[] = {"0", "1", "2", "3", "5", "20", "2.5", "3.0", "NULL", "'a'"};
  /* One draw a statement, so that a seed means the same under every compiler. */
  const char *column = function->columns[random_below(random, function->column_count)];
  const char *bound = PICK(random, bounds);
  if (random_below(random, 6) == 0)
    APPEND(subject->condition, "r.%s IN (%s, 1, 4)", column, bound);
  else
    APPEND(subject->condition, "r.%s %s %s", column, PICK(random, operators), bound);
}

Subject random_subject(Random *random, const Table *table) {
  static const Function *const functions[] = {&rank, &rank, &rank, &sort, &counts};
  const Function *function = functions[random_below(random, 5)];
  Term first = random_term(random, function == &rank);
  Source source = random_source(random, table, first.column);
  Order order = random_order(random, table, first, &source, function == &rank && !source.is_list);

  Subject subject = {.table = table, .key = function->columns[0]};
  APPEND(subject.call, "%s(%s, %Q%s)", function->name, source.argument, order.argument,
         function == &rank ? source.id_argument : "");
  APPEND(subject.reference, function->reference, first.column, order.from, order.window,
         order.window);
  subject.ordinal = function->columns[random_below(random, function->ordinal_count)];
  for (size_t i = 0; i < COUNT_OF(subject.columns); i++)
    subject.columns[i] = function->columns[random_below(random, function->column_count)];
  add_comparison(random, function, &subject);
  if (random_below(random, 2)) {
    APPEND(subject.condition, random_below(random, 2) ? " AND " : " OR ");
    add_comparison(random, function, &subject);
  }
  return subject;
}

const char *fill_in(const char *pattern, const Subject *subject, const char *rows) {
  char table[32] = "";
  APPEND(table, "%s.%s", subject->table->schema, subject->table->name);
  const char *const parts[][2] = {{"$rows", rows},
                                  {"$table", table},
                                  {"$name", subject->table->name},
                                  {"$key", subject->key},
                                  {"$ordinal", subject->ordinal},
                                  {"$a", subject->columns[0]},
                                  {"$b", subject->columns[1]},
                                  {"$condition", subject->condition}};
  char text[4096] = "";
  for (const char *mark; (mark = strchr(pattern, '$'));) {
    size_t i = 0;
    while (strncmp(mark, parts[i][0], strlen(parts[i][0])) != 0) {
      i++;
      CHECK(i < COUNT_OF(parts));
    }
    APPEND(text, "%.*s%s", (int)(mark - pattern), pattern, parts[i][1]);
    pattern = mark + strlen(parts[i][0]);
  }
  return sql("%s%s", text, pattern);
}
