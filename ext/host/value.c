#include "host/value.h"

#include "host/statement.h"

int idemp_fetch_bytes(Call *call, sqlite3_value *from, int type, int encoding, Value *value) {
  int rc = SQLITE_OK;
  if (type == SQLITE_BLOB)
    encoding = SQLITE_UTF8;
  else if (encoding == DATABASE_ENCODING)
    rc = idemp_database_encoding(call, &encoding);
  if (rc != SQLITE_OK)
    return rc;

  /* The size comes first for a BLOB, which may be left without one if there is no memory. */
  const void *bytes = "";
  if (type == SQLITE_TEXT)
    bytes = encoding == SQLITE_UTF8      ? sqlite3_value_text(from)
            : encoding == SQLITE_UTF16LE ? sqlite3_value_text16le(from)
                                         : sqlite3_value_text16be(from);
  else if (sqlite3_value_bytes(from) > 0)
    bytes = sqlite3_value_blob(from);
  if (!bytes)
    return SQLITE_NOMEM;
  /* Before 3.40, measuring UTF-16 swaps its bytes to the processor's order, in place. */
  int size = encoding == SQLITE_UTF8 ? sqlite3_value_bytes(from) : sqlite3_value_bytes16(from);
  if (encoding != SQLITE_UTF8)
    bytes =
        encoding == SQLITE_UTF16LE ? sqlite3_value_text16le(from) : sqlite3_value_text16be(from);
  *value = bytes_value(type, encoding, bytes, (size_t)size);
  return bytes ? SQLITE_OK : SQLITE_NOMEM;
}

int idemp_fetch_row(Call *call, sqlite3_stmt *row, int count, Value *values) {
  int rc = SQLITE_OK;
  for (int i = 0; i < count && rc == SQLITE_OK; i++)
    rc = fetch_value(call, sqlite3_column_value(row, i), DATABASE_ENCODING, &values[i]);
  return rc;
}

/* A copy for SQLite to take over. It drops a first byte-order mark, so UTF-16 is given one. */
static char *marked_copy(Value text) {
  char *copy = sqlite3_malloc64((sqlite3_uint64)text.size + 2);
  if (copy) {
    bool is_little = text.encoding == SQLITE_UTF16LE;
    copy[!is_little] = '\xff';
    copy[is_little] = '\xfe';
    memcpy(copy + 2, text.bytes, text.size);
  }
  return copy;
}

void idemp_result_bytes(sqlite3_context *context, Value value) {
  if (value.type == SQLITE_BLOB) {
    sqlite3_result_blob64(context, value.bytes, value.size, SQLITE_TRANSIENT);
  } else if (value.encoding == SQLITE_UTF8) {
    sqlite3_result_text(context, (const char *)value.bytes, (int)value.size, SQLITE_TRANSIENT);
  } else {
    char *copy = marked_copy(value);
    if (copy)
      sqlite3_result_text64(context, copy, value.size + 2, sqlite3_free,
                            (unsigned char)value.encoding);
    else
      sqlite3_result_error_nomem(context);
  }
}

int idemp_bind_value(sqlite3_stmt *statement, int parameter, Value value) {
  switch (value.type) {
  case SQLITE_INTEGER:
    return sqlite3_bind_int64(statement, parameter, value.integer);
  case SQLITE_FLOAT:
    return sqlite3_bind_double(statement, parameter, value.real);
  case SQLITE_BLOB:
    return sqlite3_bind_blob64(statement, parameter, value.bytes, value.size, SQLITE_TRANSIENT);
  case SQLITE_NULL:
    return sqlite3_bind_null(statement, parameter);
  }
  if (value.encoding == SQLITE_UTF8)
    return sqlite3_bind_text(statement, parameter, (const char *)value.bytes, (int)value.size,
                             SQLITE_TRANSIENT);
  char *copy = marked_copy(value);
  return copy ? sqlite3_bind_text64(statement, parameter, copy, value.size + 2, sqlite3_free,
                                    (unsigned char)value.encoding)
              : SQLITE_NOMEM;
}

int idemp_bind_key(sqlite3_stmt *statement, int parameter, Value value, int encoding) {
  if (value.type != SQLITE_TEXT || value.encoding == encoding)
    return idemp_bind_value(statement, parameter, value);
  Value text = value;
  uint16_t *units = allocate_array(text.size + 1, sizeof *units);
  if (!units)
    return SQLITE_NOMEM;
  size_t count = 0;
  units[count++] = 0xfeff;
  for (size_t i = 0; i < text.size;) {
    uint32_t code = text.bytes[i++];
    code &= code >= 0xf0 ? 0x07 : code >= 0xe0 ? 0x0f : code >= 0xc0 ? 0x1f : 0x7f;
    while (i < text.size && (text.bytes[i] & 0xc0) == 0x80)
      code = code << 6 | (text.bytes[i++] & 0x3fU);
    if (code > 0xffff)
      units[count++] = (uint16_t)(0xd800 + ((code - 0x10000) >> 10));
    units[count++] = (uint16_t)(code > 0xffff ? 0xdc00 + (code & 0x3ff) : code);
  }
  return sqlite3_bind_text64(statement, parameter, (const char *)units, count * sizeof *units,
                             sqlite3_free, SQLITE_UTF16);
}

/* The statement is reset at once, so that SQLite never finds it unfinished. */
static int echo(Call *call, Value value, bool as_number, sqlite3_value **echoed) {
  int rc = call->echo ? SQLITE_OK : sqlite3_prepare_v2(call->db, "SELECT ?", -1, &call->echo, NULL);
  if (rc == SQLITE_OK)
    rc = idemp_bind_value(call->echo, 1, value);
  if (rc == SQLITE_OK)
    rc = sqlite3_step(call->echo);
  if (rc == SQLITE_ROW) {
    sqlite3_value *column = sqlite3_column_value(call->echo, 0);
    /* Not on the copy, which has no connection: SQLite 3.53 would lock that. */
    if (as_number)
      sqlite3_value_numeric_type(column);
    sqlite3_value_free(call->echoed);
    *echoed = call->echoed = sqlite3_value_dup(column);
    rc = *echoed ? SQLITE_OK : SQLITE_NOMEM;
  } else {
    rc = rc == SQLITE_DONE ? idemp_refuse_ignored(call, "SELECT ?") : idemp_pass_on_error(call, rc);
  }
  sqlite3_reset(call->echo);
  return rc;
}

int idemp_echo(Call *call, Value value, sqlite3_value **echoed) {
  return echo(call, value, false, echoed);
}

int idemp_echo_as_number(Call *call, Value value, sqlite3_value **echoed) {
  return echo(call, value, true, echoed);
}

static int note_encoding(Call *call, sqlite3_stmt *row, void *context) {
  (void)context;
  call->encoding = sqlite3_column_int(row, 0);
  return SQLITE_OK;
}

int idemp_database_encoding(Call *call, int *encoding) {
  int rc = SQLITE_OK;
  if (!call->encoding)
    rc = idemp_query(
        call, note_encoding, NULL,
        "SELECT CASE CAST('a' AS BLOB) WHEN x'61' THEN %d WHEN x'6100' THEN %d ELSE %d END",
        SQLITE_UTF8, SQLITE_UTF16LE, SQLITE_UTF16BE);
  *encoding = call->encoding;
  return rc;
}
