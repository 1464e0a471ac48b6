#include "list/list.h"

#include "host/quote.h"
#include "list/json.h"
#include "list/packed.h"
#include "list/value.h"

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
  if (*kind == JSON_LIST) {
    const char *text = (const char *)sqlite3_value_text(value);
    rc = idemp_json_read(call, text, (size_t)sqlite3_value_bytes(value), &list->values);
  } else if (*kind == PACKED_LIST) {
    size_t size = (size_t)sqlite3_value_bytes(value);
    const unsigned char *bytes = sqlite3_value_blob(value);
    rc = bytes || size == 0 ? idemp_packed_read(call, bytes, size, list) : SQLITE_NOMEM;
  } else {
    rc = idemp_fail(call, SQLITE_ERROR,
                    "%s is not a list; write a JSON list such as '[3,1,2]', or "
                    "(SELECT idemp_collect(x) FROM ...)",
                    idemp_quote_value(value).text);
  }
  if (!list->has_ids)
    list->ids = (Ids){.first = 1, .count = list->values.count};
  return rc;
}

int idemp_list_result(Call *call, sqlite3_context *context, const List *list, ListKind kind) {
  size_t size = 0;
  if (kind == PACKED_LIST) {
    unsigned char *bytes = NULL;
    int rc = idemp_packed_write(call, list, &bytes, &size);
    if (rc == SQLITE_OK)
      sqlite3_result_blob64(context, bytes, size, sqlite3_free);
    return rc;
  }
  char *text = NULL;
  int rc = idemp_json_write(call, &list->values, &text, &size);
  if (rc == SQLITE_OK) {
    sqlite3_result_text64(context, text, size, sqlite3_free, SQLITE_UTF8);
    sqlite3_result_subtype(context, JSON_RESULT_SUBTYPE);
  } else {
    sqlite3_free(text);
  }
  return rc;
}

int idemp_list_drop_nulls(Call *call, List *list) {
  if (list->values.null_count == 0)
    return SQLITE_OK;
  Ids kept = {0};
  int rc = SQLITE_OK;
  for (size_t row = 0; row < list->values.count && rc == SQLITE_OK; row++)
    if (!is_null_at(&list->values, row))
      rc = append_id(call, &kept, id_at(&list->ids, row));
  idemp_keys_free(&list->ids.stored);
  list->ids = kept;
  idemp_keys_drop_nulls(&list->values);
  return rc;
}

void idemp_list_free(List *list) {
  idemp_keys_free(&list->values);
  idemp_keys_free(&list->ids.stored);
}
