#include "source/catalog/import.h"

#include "host/statement.h"
#include "reading/cell.h"

/* A title, some notes and a blank line or two. */
enum { MOST_TITLE_LINES = 20 };

typedef struct {
  char character;
  const char *name;
  const char *argument; /* of .separator */
} Separator;

static const Separator separators[] = {
    {';', "semicolons", "\";\""},
    {'\t', "tabs", "\"\\t\""},
    {'|', "bars", "\"|\""},
    {',', "commas", "\",\""},
};

static bool has_prefix(const char *at, const char *end, const char *prefix) {
  return (size_t)(end - at) >= strlen(prefix) && memcmp(at, prefix, strlen(prefix)) == 0;
}

#define BYTE_ORDER_MARK "\xef\xbb\xbf"
#define NO_BREAK_SPACE "\xc2\xa0"

/* A byte-order mark before a field's quotes keeps .import from removing them. */
static Value tidied(const char *at, const char *end, bool may_be_quoted) {
  if (has_prefix(at, end, BYTE_ORDER_MARK)) {
    at += strlen(BYTE_ORDER_MARK);
    may_be_quoted = true;
  }
  while (at < end && (is_space(*at) || has_prefix(at, end, NO_BREAK_SPACE)))
    at += is_space(*at) ? 1 : 2;
  while (at < end &&
         (is_space(end[-1]) || (end - at > 1 && has_prefix(end - 2, end, NO_BREAK_SPACE))))
    end -= is_space(end[-1]) ? 1 : 2;
  at += may_be_quoted && at < end && *at == '"';
  end -= may_be_quoted && at < end && end[-1] == '"';
  return text_value(at, (size_t)(end - at));
}

static bool field_is(const char *at, const char *end, const char *wanted, bool may_be_quoted) {
  Value field = tidied(at, end, may_be_quoted);
  Value name = tidied(wanted, wanted + strlen(wanted), false);
  return field.size > 0 && field.size == name.size &&
         sqlite3_strnicmp((const char *)field.bytes, (const char *)name.bytes, (int)name.size) == 0;
}

bool idemp_heading_is(const char *heading, const char *wanted) {
  return field_is(heading, heading + strlen(heading), wanted, false);
}

char *idemp_tidy_heading(const char *heading) {
  Value name = tidied(heading, heading + strlen(heading), false);
  return sqlite3_mprintf("%.*s", (int)name.size, name.bytes);
}

/* The separator among which a line has `wanted` as a field, or NULL. */
static const Separator *separator_around(const char *line, const char *wanted) {
  for (size_t i = 0; i < sizeof separators / sizeof *separators; i++) {
    const char stops[] = {separators[i].character, '\0'};
    for (const char *at = strpbrk(line, stops) ? line : NULL; at;) {
      const char *end = at + strcspn(at, stops);
      if (field_is(at, end, wanted, true))
        return &separators[i];
      at = *end ? end + 1 : NULL;
    }
  }
  return NULL;
}

typedef struct {
  const char *wanted;
  int rows;
  bool is_found;
  const Separator *separator;
  int word_rows;   /* how many of the first rows hold nothing but words */
  bool has_values; /* the next has a figure or a date */
} HeaderSearch;

static int look_for_header(Call *call, sqlite3_stmt *row, void *context) {
  (void)call;
  HeaderSearch *search = context;
  search->rows++;
  bool has_values = false;
  for (int i = 0; i < sqlite3_column_count(row) && !search->is_found; i++) {
    int type = sqlite3_column_type(row, i);
    has_values |= type == SQLITE_INTEGER || type == SQLITE_FLOAT;
    if (type != SQLITE_TEXT)
      continue;
    const char *text = (const char *)sqlite3_column_text(row, i);
    if (!text)
      return SQLITE_NOMEM;
    Cell cell;
    idemp_cell_parse(text_value(text, strlen(text)), &cell);
    has_values |= cell.category < WORD_CELL;
    search->separator = separator_around(text, search->wanted);
    search->is_found = search->separator || idemp_heading_is(text, search->wanted);
  }
  search->has_values |= has_values;
  search->word_rows += !search->has_values;
  return search->is_found ? SQLITE_DONE : SQLITE_OK;
}

/* Read as UTF-8, its mark is two bytes that are no character, and its first NUL ends the name. */
static bool is_from_utf16(const char *heading) {
  return strncmp(heading, "\xff\xfe", 2) == 0 || strncmp(heading, "\xfe\xff", 2) == 0;
}

/* --csv would put the comma back. */
#define WITH_SEPARATOR "drop the table, run .mode csv and then .separator %s, and import the file "

static char *explain_header(HeaderSearch search) {
  const Separator *separator = search.separator;
  if (search.rows == 0)
    return sqlite3_mprintf("its file has %s between the fields, so " WITH_SEPARATOR
                           "again without --csv",
                           separator->name, separator->argument);
  if (separator)
    return sqlite3_mprintf("a title stands above the header, and %s between the fields, "
                           "so " WITH_SEPARATOR "again with .import --skip %d",
                           separator->name, separator->argument, search.rows);
  return sqlite3_mprintf("a title stands above the header, so drop the table, and import the file "
                         "again with .import --skip %d",
                         search.rows);
}

/* After a space, a quote is an ordinary character to .import. */
static bool has_quoted_heading(Imported table, const char *wanted) {
  for (int i = 0; i < table.column_count; i++)
    if (!idemp_heading_is(table.columns[i], wanted) &&
        field_is(table.columns[i], table.columns[i] + strlen(table.columns[i]), wanted, true))
      return true;
  return false;
}

int idemp_explain_import(Call *call, Imported table, const char *wanted, char **cause) {
  HeaderSearch search = {.wanted = wanted};
  for (int i = 0; i < table.column_count && !search.is_found; i++)
    search.is_found = (search.separator = separator_around(table.columns[i], wanted)) != NULL;
  int rc = search.is_found ? SQLITE_OK
                           : idemp_query(call, look_for_header, &search,
                                         "SELECT * FROM \"%w\".\"%w\" NOT INDEXED LIMIT %d",
                                         table.schema, table.name, MOST_TITLE_LINES);
  if (is_fatal(rc))
    return rc;
  if (search.is_found)
    *cause = explain_header(search);
  else if (has_quoted_heading(table, wanted))
    *cause = sqlite3_mprintf(".import keeps quotes that follow a space, so drop the table, remove "
                             "the spaces after the file's separators, and import it again");
  else if (is_from_utf16(table.columns[0]))
    *cause = sqlite3_mprintf("its file is in UTF-16, which .import cannot read, so drop the table, "
                             "save the file as UTF-8, and import it again");
  else if (table.column_count == 1)
    *cause = sqlite3_mprintf("if that is a title above the header, .import has dropped the other "
                             "columns, so import the file again with .import --skip 1, or as many "
                             "lines as stand above the header");
  else if (search.has_values && search.word_rows > 0)
    *cause = sqlite3_mprintf("row %d looks like a header, and if a title stands above it, .import "
                             "has dropped the other columns, so drop the table, and import the "
                             "file again with .import --skip %d",
                             search.word_rows, search.word_rows);
  else
    return SQLITE_OK;
  return *cause ? SQLITE_OK : SQLITE_NOMEM;
}
