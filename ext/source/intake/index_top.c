#include "source/intake/index_top.h"

#include "host/statement.h"
#include "reading/numeral.h"

#include <assert.h>
#include <stdarg.h>

enum {
  /* A smaller table is scanned in less time than it takes to ask its index. */
  INDEX_MIN_ROWS = 500,
  /* What a row costs, in rows of a scan: from the index alone, and with a search of the table. */
  COVERED_ROW_COST = 8,
  SEARCHED_ROW_COST = 32,
  /* Up to here, too little can be lost to make sure of the table's size. */
  SMALL_TOP_ROWS = 1024,
  /* A row and its index entry, with their cell pointers. */
  INDEXED_ROW_MIN_BYTES = 12,
  /* Where a column of integers is searched for a fraction: near the top, and in the first rows. */
  SAMPLED_ENTRIES = 256,
  SAMPLED_ROWS = 64,
};

typedef struct {
  Call *call;
  const Relation *table;
  const Order *order;
  Top top;
  Memo *memo;
  Memo own_memo;
  int statement_count;
  char *from;    /* the FROM clause */
  char *operand; /* the first term, under its index's collation */
  int64_t span;  /* of the rowids */
  int row_cost;
  bool is_budget_verified;
  int64_t budget; /* the most rows that are quicker to read by the index */

  /* What the walk has passed. */
  int64_t rows;
  int64_t classes;
  int64_t rows_before_cutoff;
  bool has_nulls;
  bool has_fraction;
  bool is_complete;
  Collation collation;
  Column cutoff;        /* the last value, as it is compared */
  Column stored_cutoff; /* and in the database's encoding */
} IndexWalk;

/* A plan asks the same questions in the same sequence, so each keeps its slot in the memo. */
static sqlite3_stmt **next_slot(IndexWalk *walk) {
  return &walk->memo->statements[walk->statement_count++ % MEMO_STATEMENTS];
}

/* As idemp_query, by a statement that the memo keeps. So the SQL must have ?1, which is NULL. */
static int ask_index(IndexWalk *walk, RowHandler *handler, void *context, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  char *sql = sqlite3_vmprintf(format, arguments);
  va_end(arguments);
  sqlite3_stmt **slot = next_slot(walk);
  int rc = idemp_reuse_statement(walk->call, slot, sql);
  return rc == SQLITE_OK ? idemp_each_row(walk->call, *slot, handler, context) : rc;
}

/* An authorizer may leave NULL in the place of any column or function. */
static int note_row_count(Call *call, sqlite3_stmt *row, void *count) {
  return sqlite3_column_type(row, 0) == SQLITE_INTEGER ? idemp_note_integer(call, row, count)
                                                       : NEEDS_SCAN;
}

static const char *name_of_term(const IndexWalk *walk, int term) {
  return walk->table->columns[walk->order->terms[term].column];
}

/* Numbers are in the same order under any. COLLATIONS if no index will do. */
static Collation collation_of_index(const IndexWalk *walk, const Term *term) {
  unsigned collations = walk->memo->indexes[term->column].collations;
  for (Collation each = 0; each < COLLATIONS; each++)
    if (collations >> each & 1 && (!term->is_collated || each == term->collation))
      return each;
  return COLLATIONS;
}

static bool has_indexes(const IndexWalk *walk, int id_column) {
  for (int i = 0; i < walk->order->term_count; i++) {
    const Term *term = &walk->order->terms[i];
    if ((i == 0 || !term->is_collated) && collation_of_index(walk, term) == COLLATIONS)
      return false;
    if (i > 0 && term->direction.nulls == NULLS_IGNORED)
      return false;
  }
  return id_column == NO_COLUMN || walk->memo->indexes[id_column].is_rowid;
}

static int require_number(Call *call, sqlite3_stmt *row, void *context) {
  (void)call, (void)context;
  int type = sqlite3_column_type(row, 0);
  return type == SQLITE_TEXT || type == SQLITE_BLOB ? NEEDS_SCAN : SQLITE_DONE;
}

/* Text and BLOBs come after all numbers. */
static int require_numbers(IndexWalk *walk) {
  int rc = SQLITE_OK;
  for (int i = 0; i < walk->order->term_count && rc == SQLITE_OK; i++) {
    const Term *term = &walk->order->terms[i];
    if (!term->is_collated)
      rc = ask_index(walk, require_number, NULL, "SELECT s.\"%w\", ?1%s ORDER BY 1 COLLATE %s DESC",
                     name_of_term(walk, i), walk->from,
                     idemp_collation_name(collation_of_index(walk, term)));
  }
  return rc;
}

/* The span of the rowids stands for the table's size. A WITHOUT ROWID table seems endless. */
static int set_budget(IndexWalk *walk) {
  const Relation *table = walk->table;
  int rc = SQLITE_OK;
  walk->span = INT64_MAX;
  if (!table->key_order) {
    const char *rowid = table->columns[table->id_column];
    rc = ask_index(walk, note_row_count, &walk->span,
                   "SELECT CAST((SELECT max(s.%s)%s) - (SELECT min(s.%s)%s) AS INTEGER), ?1", rowid,
                   walk->from, rowid, walk->from);
  }
  walk->budget = walk->span < INDEX_MIN_ROWS ? 0 : walk->span / walk->row_cost;
  return rc;
}

/* Where the file could not hold as many rows as the span says, they are counted. */
static int verify_budget(IndexWalk *walk) {
  const char *schema = walk->table->schema;
  int64_t pages = 0;
  int64_t page_size = 0;
  int rc = idemp_query(walk->call, note_row_count, &pages, "PRAGMA \"%w\".page_count", schema);
  if (rc == SQLITE_OK)
    rc = idemp_query(walk->call, note_row_count, &page_size, "PRAGMA \"%w\".page_size", schema);
  if (rc == SQLITE_OK && walk->span > pages * page_size / INDEXED_ROW_MIN_BYTES)
    rc = idemp_query(walk->call, note_row_count, &walk->span, "SELECT count(*)%s", walk->from);
  walk->budget = walk->span / walk->row_cost;
  walk->is_budget_verified = true;
  return rc;
}

static int require_budget(IndexWalk *walk, int64_t rows) {
  bool is_in_doubt = rows > SMALL_TOP_ROWS && rows <= walk->budget && !walk->is_budget_verified;
  int rc = is_in_doubt ? verify_budget(walk) : SQLITE_OK;
  return rc == SQLITE_OK && rows > walk->budget ? NEEDS_SCAN : rc;
}

/* Whether only the first rows of the cutoff's class are needed, and not even their number. */
static bool ends_among_ties(const IndexWalk *walk) {
  return walk->top.unit == FIRST_ROWS && walk->order->term_count == 1 && !walk->top.counts_ties;
}

static bool has_whole_top(const IndexWalk *walk) {
  return (walk->top.unit == FIRST_CLASSES ? walk->classes : walk->rows) >= (int64_t)walk->top.count;
}

static int pass_entry(Call *call, sqlite3_stmt *row, void *context) {
  IndexWalk *walk = context;
  Value stored = null_value();
  int rc = idemp_fetch_row(call, row, 1, &stored);
  Value value = stored;
  if (rc == SQLITE_OK)
    rc = idemp_convert_for(call, &value, walk->collation);
  if (rc != SQLITE_OK)
    return rc;
  bool is_new_class =
      walk->rows == 0 || compare_values(value, value_at(&walk->cutoff, 0), walk->collation) != 0;
  walk->is_complete = has_whole_top(walk) && (is_new_class || ends_among_ties(walk));
  if (walk->is_complete)
    return SQLITE_DONE;
  if (is_new_class) {
    walk->classes++;
    walk->rows_before_cutoff = walk->rows;
    walk->has_nulls |= value.type == SQLITE_NULL;
    walk->has_fraction |= as_whole(value).type == SQLITE_FLOAT;
    drop_last_value(&walk->cutoff);
    drop_last_value(&walk->stored_cutoff);
    rc = append_value(call, &walk->cutoff, value);
    if (rc == SQLITE_OK)
      rc = append_value(call, &walk->stored_cutoff, stored);
  }
  return rc == SQLITE_OK ? require_budget(walk, ++walk->rows) : rc;
}

static const char *direction_text(const IndexWalk *walk) {
  return walk->order->terms[0].direction.descending ? "DESC" : "ASC";
}

static int walk_nulls(IndexWalk *walk) {
  return ask_index(walk, pass_entry, walk, "SELECT NULL, ?1%s WHERE %s ISNULL", walk->from,
                   walk->operand);
}

static int walk_to_cutoff(IndexWalk *walk) {
  Direction direction = walk->order->terms[0].direction;
  int rc = direction.nulls == NULLS_FIRST ? walk_nulls(walk) : SQLITE_OK;
  if (rc == SQLITE_OK && !walk->is_complete)
    rc = ask_index(walk, pass_entry, walk, "SELECT %s, ?1%s WHERE s.\"%w\" NOTNULL ORDER BY 1 %s",
                   walk->operand, walk->from, name_of_term(walk, 0), direction_text(walk));
  if (rc == SQLITE_OK && !walk->is_complete && direction.nulls == NULLS_LAST)
    rc = walk_nulls(walk);
  return rc == SQLITE_OK && walk->rows == 0 ? NEEDS_SCAN : rc;
}

/*
 * One fraction anywhere makes every whole number a REAL, and the ends of an index do not show it.
 * So a column that is declared for integers, or has no type, is taken at its word after a sample.
 * Any other is searched up to its first fraction.
 */
static int find_fraction(IndexWalk *walk) {
  const Term *term = &walk->order->terms[0];
  IndexedColumn column = walk->memo->indexes[term->column];
  const char *name = name_of_term(walk, 0);
  if (term->is_collated || !walk->top.reads_values || walk->has_fraction || column.is_rowid)
    return SQLITE_OK;
  if (column.expects_reals)
    return ask_index(walk, idemp_note_any_row, &walk->has_fraction,
                     "SELECT ?1%s WHERE %s <> CAST(%s AS INTEGER)", walk->from, walk->operand,
                     walk->operand);
  return ask_index(walk, idemp_note_any_row, &walk->has_fraction,
                   "SELECT ?1 FROM (SELECT s.\"%w\" AS x%s NOT INDEXED LIMIT %d) WHERE x <> CAST(x "
                   "AS INTEGER) UNION ALL "
                   "SELECT ?1 FROM (SELECT %s AS x%s WHERE s.\"%w\" NOTNULL ORDER BY 1 %s LIMIT "
                   "%d) WHERE x <> CAST(x AS INTEGER)",
                   name, walk->from, SAMPLED_ROWS, walk->operand, walk->from, name,
                   direction_text(walk), SAMPLED_ENTRIES);
}

static int count_ranked_rows(IndexWalk *walk, int64_t *count) {
  if (walk->order->terms[0].direction.nulls == NULLS_IGNORED)
    return ask_index(walk, note_row_count, count, "SELECT count(%s), ?1%s", walk->operand,
                     walk->from);
  return ask_index(walk, note_row_count, count, "SELECT (SELECT count(*)%s), ?1", walk->from);
}

/*
 * Without the +, SQLite may prepare a statement again for each value of a parameter. Without the
 * likelihood, statistics that show few distinct values would have it scan the table.
 */
static char *class_clauses(const IndexWalk *walk, const char *key_order) {
  return sqlite3_mprintf(" WHERE likelihood(%s IS +?2, 0.000001) ORDER BY %s LIMIT +?3",
                         walk->operand, key_order);
}

static char *range_clauses(const IndexWalk *walk, Value cutoff, const char *key_order) {
  bool descending = walk->order->terms[0].direction.descending;
  return sqlite3_mprintf(" WHERE %s %s ORDER BY %s %s, %s LIMIT +?3", walk->operand,
                         cutoff.type == SQLITE_NULL ? "NOTNULL"
                         : descending               ? "> +?2"
                                                    : "< +?2",
                         walk->operand, direction_text(walk), key_order);
}

/* The top is the cutoff's class, the values before it, and any NULLs before those. */
static int take_in_ranges(IndexWalk *walk, Wanted wanted, Rows *rows) {
  Relation table = *walk->table;
  const char *key_order = table.key_order;
  char *rowid = key_order ? NULL : sqlite3_mprintf("s.%s", table.columns[table.id_column]);
  if (!key_order && !(key_order = rowid))
    return SQLITE_NOMEM;
  Value cutoff = value_at(&walk->stored_cutoff, 0);
  bool has_nulls_before = walk->has_nulls && cutoff.type != SQLITE_NULL;
  RowRange ranges[3];
  table.ranges = ranges;
  ranges[table.range_count++] = (RowRange){class_clauses(walk, key_order), cutoff,
                                           walk->rows - walk->rows_before_cutoff, next_slot(walk)};
  if (walk->classes > 1 + has_nulls_before)
    ranges[table.range_count++] = (RowRange){range_clauses(walk, cutoff, key_order), cutoff,
                                             walk->rows_before_cutoff, next_slot(walk)};
  if (has_nulls_before)
    ranges[table.range_count++] = (RowRange){class_clauses(walk, key_order), null_value(),
                                             walk->rows_before_cutoff, next_slot(walk)};
  int rc = idemp_take_in(walk->call, &table, wanted, rows);
  for (int i = 0; i < table.range_count; i++)
    sqlite3_free(ranges[i].clauses);
  sqlite3_free(rowid);
  return rc;
}

/* Makes the rows what they would be if the rest had been read and left out. */
static int account_for_rest(const IndexWalk *walk, int64_t size, Rows *rows) {
  Column *values = &rows->terms[0];
  int rc = idemp_omit_rest(rows, walk->top, size);
  if (rc != SQLITE_OK || !walk->has_fraction || walk->order->terms[0].is_collated)
    return rc;
  rc = append_value(walk->call, values, real_value(0.5));
  if (rc == SQLITE_OK)
    drop_last_value(values);
  return rc;
}

static int plan_top(IndexWalk *walk, Wanted wanted, int64_t *size) {
  const Relation *table = walk->table;
  int rc =
      walk->memo->indexes ? SQLITE_OK : idemp_indexes_list(walk->call, table, &walk->memo->indexes);
  if (rc != SQLITE_OK || !has_indexes(walk, wanted.id_column))
    return rc == SQLITE_OK ? NEEDS_SCAN : rc;
  walk->collation = collation_of_index(walk, &walk->order->terms[0]);
  walk->from = sqlite3_mprintf(" FROM \"%w\".\"%w\" AS s", table->schema, table->name);
  walk->operand = sqlite3_mprintf("s.\"%w\" COLLATE %s", name_of_term(walk, 0),
                                  idemp_collation_name(walk->collation));
  if (!walk->from || !walk->operand)
    return SQLITE_NOMEM;
  bool is_covered = walk->order->term_count == 1 && wanted.carried_count == 0;
  walk->row_cost = is_covered ? COVERED_ROW_COST : SEARCHED_ROW_COST;
  rc = set_budget(walk);
  if (rc == SQLITE_OK)
    rc = require_budget(walk, (int64_t)walk->top.count);
  if (rc == SQLITE_OK)
    rc = require_numbers(walk);
  if (rc == SQLITE_OK)
    rc = walk_to_cutoff(walk);
  if (rc == SQLITE_OK)
    rc = find_fraction(walk);
  return rc == SQLITE_OK && walk->top.counts_rows ? count_ranked_rows(walk, size) : rc;
}

/* Under a condition, the rows that pass might lie anywhere along the index. */
static bool may_use_index(const Relation *relation, const Order *order, Top top) {
  return top.unit != ALL_ROWS && relation->kind == A_TABLE && order->partition_count == 0 &&
         !order->condition && !order->group_columns &&
         (relation->key_order || relation->id_column != NO_COLUMN);
}

static int take_in_by_index(IndexWalk *walk, Wanted wanted, Rows *rows) {
  int64_t size = 0;
  int rc = plan_top(walk, wanted, &size);
  if (rc == SQLITE_OK)
    rc = take_in_ranges(walk, wanted, rows);
  return rc == SQLITE_OK ? account_for_rest(walk, size, rows) : rc;
}

/* The walk is not on the stack, which calls within views may have all but used up. */
int idemp_take_in_top(Call *call, const Relation *relation, Wanted wanted, Memo *memo, Rows *rows) {
  assert(wanted.top.unit != ONE_ID);
  if (!may_use_index(relation, &rows->order, wanted.top))
    return idemp_take_in(call, relation, wanted, rows);
  IndexWalk *walk = allocate_zeroed(sizeof *walk);
  if (!walk)
    return SQLITE_NOMEM;
  walk->call = call;
  walk->table = relation;
  walk->order = &rows->order;
  walk->top = wanted.top;
  walk->memo = memo ? memo : &walk->own_memo;
  walk->cutoff.keeps_types = walk->stored_cutoff.keeps_types = true;
  int rc = take_in_by_index(walk, wanted, rows);
  sqlite3_free(walk->from);
  sqlite3_free(walk->operand);
  idemp_column_free(&walk->cutoff);
  idemp_column_free(&walk->stored_cutoff);
  idemp_memo_close(&walk->own_memo);
  sqlite3_free(walk);
  bool can_begin_anew = rows->terms[0].keys.count == 0;
  return can_begin_anew && gives_way_to_scan(call, rc) ? idemp_take_in(call, relation, wanted, rows)
                                                       : rc;
}
