#include "list/sql_list.h"

#include "host/quote.h"
#include "list/json.h"
#include "list/packed.h"
#include "reading/numeral.h"

/* How SQLite's JSON functions know text that is already JSON. */
enum { JSON_RESULT_SUBTYPE = 'J' };

int idemp_list_kind(sqlite3_value *value, ListKind *kind) {
  int type = sqlite3_value_type(value);
  *kind = type == SQLITE_BLOB ? PACKED_LIST : NOT_A_LIST;
  if (type != SQLITE_TEXT)
    return SQLITE_OK;
  const char *text = (const char *)sqlite3_value_text(value);
  if (!text)
    return SQLITE_NOMEM;
  while (is_space(*text))
    text++;
  if (*text == '[')
    *kind = JSON_LIST;
  return SQLITE_OK;
}

int idemp_list_read(Call *call, sqlite3_value *value, List *list, ListKind *kind) {
  int rc = idemp_list_kind(value, kind);
  if (rc != SQLITE_OK)
    return rc;
  Value written;
  rc = fetch_value(call, value, SQLITE_UTF8, &written);
  if (rc != SQLITE_OK)
    return rc;
  if (*kind == JSON_LIST) {
    rc = idemp_json_read(call, (const char *)written.bytes, written.size, &list->values);
  } else if (*kind == PACKED_LIST) {
    rc = idemp_packed_read(call, written, list);
  } else {
    rc = idemp_fail(call, SQLITE_ERROR,
                    "%s is not a list; write a JSON list such as '[3,1,2]', or "
                    "(SELECT idemp_collect(x) FROM ...)",
                    idemp_quote_value(written).text);
  }
  if (!list->has_ids)
    list->ids = (Ids){.first = 1, .count = list->values.keys.count};
  return rc;
}

int idemp_list_result(Call *call, sqlite3_context *context, const List *list, ListKind kind) {
  Buffer out = {0};
  int rc = kind == PACKED_LIST ? idemp_packed_write(call, list, &out)
                               : idemp_json_write(call, &list->values, &out);
  if (rc != SQLITE_OK) {
    buffer_free(&out);
  } else if (kind == PACKED_LIST) {
    sqlite3_result_blob64(context, out.bytes, out.size, sqlite3_free);
  } else {
    sqlite3_result_text64(context, (char *)out.bytes, out.size, sqlite3_free, SQLITE_UTF8);
    sqlite3_result_subtype(context, JSON_RESULT_SUBTYPE);
  }
  return rc;
}
