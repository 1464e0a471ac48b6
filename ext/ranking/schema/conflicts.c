/*
 * An index's expressions and WHERE clause are copied from its SQL. A mistake here would make every
 * write to the table fail, so whatever is not plainly understood is given up on.
 */
#include "ranking/schema/conflicts.h"

#include "host/statement.h"
#include "reading/numeral.h"
#include "source/order/token.h"

typedef struct {
  const RankedTable *table;
  bool *is_read;
  sqlite3_str *sql;
  bool is_understood;
} Probe;

/* Before the write, NEW has no generated column yet, and may have no rowid. */
static void append_column(Probe *probe, const char *row, int column) {
  const RankedTable *table = probe->table;
  bool is_rowid = column >= table->relation.declared_count || column == table->rowid_alias;
  probe->is_understood &= !is_rowid && !table->columns[column].is_generated;
  probe->is_read[column] = true;
  sqlite3_str_appendf(probe->sql, "%s.\"%w\"", row, table->relation.columns[column]);
}

static int column_of_token(const RankedTable *table, Token token, const char *rest) {
  bool is_name = token.kind == NAME_TOKEN ||
                 (token.kind == WORD_TOKEN && !is_digit(*token.text) && *rest != '\'');
  for (int i = 0; is_name && !is_bare(peek_token(rest), "(") && i < table->relation.column_count;
       i++)
    if (idemp_token_is(token, table->relation.columns[i]))
      return i;
  return NO_COLUMN;
}

/* A probe outlives its index, and runs in any program: what it calls must be there and not fail. */
#define SAFE_FUNCTIONS "coalesce ifnull length lower ltrim replace rtrim substr trim upper"

static void append_index_collation(Probe *probe, Token name) {
  probe->is_understood &= idemp_token_is_any(name, "binary nocase rtrim");
  sqlite3_str_appendf(probe->sql, " COLLATE \"%.*s\"", (int)name.size, name.text);
}

/* NEW's columns have no affinity, so a key may have calls and arithmetic, but no comparison. */
static bool is_safe_to_copy(Token token, const char *rest, bool is_key) {
  if (token.kind == SYMBOL_TOKEN)
    return is_key ? strchr("(),+-*/%|", *token.text) != NULL : *token.text != '.';
  if (token.kind != WORD_TOKEN)
    return token.kind == STRING_TOKEN;
  if (is_bare(peek_token(rest), "("))
    return idemp_token_is_any(token, SAFE_FUNCTIONS) ||
           (!is_key && idemp_token_is_any(token, "and in not or"));
  return is_key ? is_digit(*token.text) : !idemp_token_is_any(token, "match regexp");
}

static bool ends_expression(Token token, int depth) {
  static const char *const ends[] = {",", ")", "ASC", "DESC", ";"};
  for (size_t i = 0; depth == 0 && i < sizeof ends / sizeof *ends; i++)
    if (is_bare(token, ends[i]))
      return true;
  return token.kind == END_TOKEN;
}

/* Copies an expression, with its columns taken from `row`. */
static void append_expression(Probe *probe, const char *sql, const char *row, bool is_key) {
  int depth = 0;
  sqlite3_str_appendall(probe->sql, "(");
  for (Token token; !ends_expression(token = idemp_next_token(&sql), depth);) {
    int column = column_of_token(probe->table, token, sql);
    depth += is_bare(token, "(") - is_bare(token, ")");
    sqlite3_str_appendall(probe->sql, token.follows_space ? " " : "");
    if (is_bare(token, "COLLATE")) {
      append_index_collation(probe, idemp_next_token(&sql));
    } else if (column != NO_COLUMN) {
      probe->is_understood &=
          token.kind == NAME_TOKEN || !sqlite3_keyword_check(token.text, (int)token.size);
      append_column(probe, row, column);
    } else {
      probe->is_understood &= is_safe_to_copy(token, sql, is_key);
      sqlite3_str_append(probe->sql, token.text, (int)token.size);
    }
  }
  sqlite3_str_appendall(probe->sql, ")");
}

/* Moves past the "," after one of an index's parts, or the ")" after its last. */
static void skip_index_part(const char **sql) {
  int depth = 0;
  for (Token token; (token = idemp_next_token(sql)).kind != END_TOKEN;) {
    depth += is_bare(token, "(") - is_bare(token, ")");
    if (depth < 0 || (depth == 0 && is_bare(token, ",")))
      return;
  }
}

static void append_parts(Probe *probe, const TableIndex *key, const char *sql) {
  while (peek_token(sql).kind != END_TOKEN && !is_bare(idemp_next_token(&sql), "("))
    continue;
  for (int i = 0; i < key->part_count; i++, skip_index_part(&sql)) {
    const KeyPart *part = &key->parts[i];
    sqlite3_str_appendall(probe->sql, i > 0 ? " AND " : "");
    for (int is_new = 0; is_new <= 1; is_new++) {
      if (part->column >= 0)
        append_column(probe, is_new ? "NEW" : "s", part->column);
      else
        append_expression(probe, sql, is_new ? "NEW" : "s", true);
      if (is_new)
        continue;
      append_index_collation(probe,
                             (Token){WORD_TOKEN, part->collation, .size = strlen(part->collation)});
      sqlite3_str_appendall(probe->sql, " = ");
    }
  }
  if (key->is_partial) {
    probe->is_understood &= is_bare(idemp_next_token(&sql), "WHERE");
    sqlite3_str_appendall(probe->sql, " AND ");
    append_expression(probe, sql, "s", false);
  }
}

static int note_index_sql(Call *call, sqlite3_stmt *row, void *sql) {
  return idemp_copy_column(call, row, 0, sql);
}

int idemp_conflict_condition(Call *call, const RankedTable *table, const TableIndex *key,
                             bool *is_read, char **text) {
  bool needs_sql = key->is_partial;
  for (int i = 0; i < key->part_count; i++)
    needs_sql |= key->parts[i].column < 0;
  char *sql = NULL;
  int rc = needs_sql ? idemp_query(call, note_index_sql, &sql,
                                   "SELECT sql FROM \"%w\".sqlite_master WHERE name = %Q AND "
                                   "type = 'index'",
                                   table->relation.schema, key->name)
                     : SQLITE_OK;
  Probe probe = {table, NULL, sqlite3_str_new(NULL), sql || !needs_sql};
  probe.is_read = is_read;
  append_parts(&probe, key, sql ? sql : "");
  sqlite3_free(sql);
  *text = sqlite3_str_finish(probe.sql);
  rc = rc == SQLITE_OK && !*text ? SQLITE_NOMEM : rc;
  if (rc != SQLITE_OK || !probe.is_understood) {
    sqlite3_free(*text);
    *text = NULL;
  }
  return rc;
}
