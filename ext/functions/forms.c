/* idemp_forms: every form of a map side by side, by way of the stable sigma. */
#include "functions/functions.h"
#include "functions/paper_input.h"

enum {
  FORMS_I,
  FORMS_F,
  FORMS_SIGMA,
  FORMS_IOTA,
  FORMS_PI,
  FORMS_FIXED,
  FORMS_PI_INV,
  FORMS_GAMMA,
  FORMS_SORTED,
  FORMS_COLUMNS
};

typedef struct {
  Result result;
  int32_t *arrays[FORMS_COLUMNS]; /* none for i and fixed */
} Forms;

/* Fills a column from the earlier ones. `spare` has n elements. */
static void derive_form(int32_t *const *arrays, int column, int32_t n, int32_t *spare,
                        Watch *watch) {
  int32_t *form = arrays[column];
  switch (column) {
  case FORMS_SIGMA:
    idemp_stable_sigma(arrays[FORMS_F], n, form);
    break;
  case FORMS_IOTA:
    idemp_gather_watched(copy_elements(form, arrays[FORMS_F], n), NULL,
                         copy_elements(spare, arrays[FORMS_SIGMA], n), n, watch);
    break;
  case FORMS_PI:
    idemp_iota_to_pi(copy_elements(form, arrays[FORMS_IOTA], n), n);
    break;
  case FORMS_PI_INV:
    idemp_invert_signed_watched(copy_elements(form, arrays[FORMS_PI], n), n, (uint32_t *)spare,
                                watch);
    break;
  case FORMS_GAMMA:
    idemp_pi_to_gamma_watched(copy_elements(form, arrays[FORMS_PI], n), n, watch);
    break;
  default:
    idemp_expand(copy_elements(form, arrays[FORMS_GAMMA], n), n);
  }
}

static int compute_forms(Call *call, const Demand *demand, Result *result) {
  int32_t **arrays = ((Forms *)result)->arrays;
  Rows *rows = NULL;
  int rc = idemp_source_read(call, demand, FOR_FORMS, &rows);
  if (rc == SQLITE_OK) {
    result->count = rows->terms[0].keys.count;
    rc = idemp_form_require(call, &rows->terms[0], FORM_MAP, &arrays[FORMS_F]);
  }
  idemp_rows_free(rows);
  if (rc != SQLITE_OK)
    return rc;

  int32_t n = (int32_t)result->count;
  int32_t *spare = allocate_elements(n);
  CallWatch watching;
  Watch *watch = idemp_watch_call(&watching, call);
  for (int column = FORMS_SIGMA; columns_from(demand->columns, column) && rc == SQLITE_OK;
       column++) {
    if (column == FORMS_FIXED)
      continue;
    arrays[column] = spare ? allocate_elements(n) : NULL;
    if (arrays[column] && !watch_stops(watch, result->count))
      derive_form(arrays, column, n, spare, watch);
    rc = arrays[column] ? watching.rc : SQLITE_NOMEM;
  }
  sqlite3_free(spare);
  return rc;
}

static Value forms_cell(const Result *result, int column, size_t place) {
  int32_t *const *arrays = ((const Forms *)result)->arrays;
  if (column == FORMS_I)
    return count_value(place + 1);
  return integer_value(column == FORMS_FIXED ? arrays[FORMS_PI][place] < 0 : arrays[column][place]);
}

static void release_forms(Result *result) {
  for (int column = 0; column < FORMS_COLUMNS; column++)
    sqlite3_free(((Forms *)result)->arrays[column]);
}

static const ResultColumn forms_columns[FORMS_COLUMNS] = {
    {"i", .kind = COLUMN_PLACE},        {"f", .kind = COLUMN_INTEGER},
    {"sigma", .kind = COLUMN_INTEGER},  {"iota", .kind = COLUMN_INTEGER},
    {"pi", .kind = COLUMN_INTEGER},     {"fixed", .kind = COLUMN_INTEGER},
    {"pi_inv", .kind = COLUMN_INTEGER}, {"gamma", .kind = COLUMN_INTEGER},
    {"sorted", .kind = COLUMN_RISING},
};

const TableFunction idemp_forms_function = {
    .name = "idemp_forms",
    .usage = "idemp_forms(list) or idemp_forms(table, column)",
    .columns = forms_columns,
    .column_count = FORMS_COLUMNS,
    .arguments = {"idemp_source", "idemp_column"},
    .reads_tables = true,
    .result_size = sizeof(Forms),
    .compute = compute_forms,
    .cell = forms_cell,
    .release = release_forms,
};
