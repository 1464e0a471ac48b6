#include "ranking/read/equality.h"

#include "reading/numeral.h"

int idemp_match_equality(Call *call, const Equality *equality, Value cell, Match *match) {
  int rc = idemp_convert_for(call, &cell, equality->collation);
  if (rc != SQLITE_OK)
    return rc;
  *match = compare_values(cell, equality->value, equality->collation) == 0 ? EQUAL : UNEQUAL;
  if (cell.type != SQLITE_TEXT || !is_number(equality->value))
    return SQLITE_OK;

  bool is_printed =
      equality->printed.type && compare_values(cell, equality->printed, equality->collation) == 0;
  rc = idemp_apply_numeric_affinity(call, &cell);
  if (rc == SQLITE_OK && (is_printed || compare_values(cell, equality->value, COLLATE_BINARY) == 0))
    *match = EQUAL_BY_AFFINITY;
  return rc;
}
