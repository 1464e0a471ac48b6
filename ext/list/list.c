#include "list/list.h"

int idemp_list_drop_nulls(Call *call, List *list) {
  if (list->values.keys.null_count == 0)
    return SQLITE_OK;
  Ids kept = {0};
  int rc = SQLITE_OK;
  for (size_t row = 0; row < list->values.keys.count && rc == SQLITE_OK; row++)
    if (!is_null_at(&list->values.keys, row))
      rc = append_id(call, &kept, id_at(&list->ids, row));
  idemp_column_free(&list->ids.stored);
  list->ids = kept;
  idemp_keys_drop_nulls(&list->values.keys);
  return rc;
}

void idemp_list_free(List *list) {
  idemp_column_free(&list->values);
  idemp_column_free(&list->ids.stored);
}
