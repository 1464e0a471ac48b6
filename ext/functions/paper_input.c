#include "functions/paper_input.h"

/* Whichever of the two forms the list follows for longer is the one that was meant. */
static int32_t check_expandable(const int32_t *elements, int32_t n, uint32_t *bits) {
  int32_t as_gamma = idemp_check_gamma(elements, n);
  int32_t as_pi_inv = as_gamma ? idemp_check_pi_inv(elements, n, bits) : 0;
  return as_pi_inv == 0 || as_pi_inv > as_gamma ? as_pi_inv : as_gamma;
}

static int32_t check_form(Form form, const int32_t *elements, int32_t n, uint32_t *bits) {
  switch (form) {
  case FORM_MAP:
    return idemp_check_map(elements, n);
  case FORM_IOTA:
    return idemp_check_iota(elements, n);
  case FORM_PERMUTATION:
    return idemp_check_permutation(elements, n, bits);
  case FORM_PI:
    return idemp_check_pi(elements, n, bits);
  default:
    return check_expandable(elements, n, bits);
  }
}

int idemp_form_test(const Keys *list, Form form, int32_t **elements, int32_t *fault) {
  int32_t n = (int32_t)list->count;
  int32_t *array = *elements = allocate_elements(n);
  uint32_t *bits = array ? allocate_bits(n) : NULL;
  if (!bits)
    return SQLITE_NOMEM;
  /* No form has a 0, so that stands for NULL and for all that is out of range. */
  for (size_t row = 0; row < list->count; row++) {
    int64_t key = key_at(list, row);
    array[row] = is_null_at(list, row) || key < -n || key > n ? 0 : (int32_t)key;
  }
  *fault = check_form(form, array, n, bits);
  sqlite3_free(bits);
  return SQLITE_OK;
}

int idemp_form_require(Call *call, const Keys *list, Form form, int32_t **elements) {
  static const struct {
    const char *name;
    const char *rule;
  } forms[] = {
      [FORM_MAP] = {"a map f", NULL},
      [FORM_IOTA] = {"an idempotent map iota",
                     "each value v must stand at position v; idemp_iota makes one"},
      [FORM_PERMUTATION] = {"a permutation", "no two elements may have the same magnitude"},
      [FORM_PI] = {"an idempotent permutation pi",
                   "magnitudes must all differ, and negative elements must run -1 first, then "
                   "ever lower; idemp_pi makes one"},
      [FORM_EXPANDABLE] = {"a pi_inv or a gamma",
                           "it must start negative, and negative elements must run ever lower; "
                           "idemp_invert and idemp_gamma make these from pi"},
  };
  int32_t fault = 0;
  int rc = idemp_form_test(list, form, elements, &fault);
  if (rc != SQLITE_OK || fault == 0)
    return rc;

  size_t row = (size_t)fault - 1;
  char found[24] = "NULL";
  if (!is_null_at(list, row))
    sqlite3_snprintf(sizeof found, found, "%lld", (long long)key_at(list, row));
  int32_t element = (*elements)[row];
  bool is_unsigned = form == FORM_MAP || form == FORM_IOTA;
  if (element == 0 || (element < 0 && is_unsigned))
    return idemp_fail(
        call, SQLITE_ERROR,
        "element %d is %s, outside 1..%lld, so this is not %s; idemp_dense brings any "
        "list into that range",
        (int)fault, found, (long long)list->count, forms[form].name);
  return idemp_fail(call, SQLITE_ERROR, "element %d is %s, so this is not %s: %s", (int)fault,
                    found, forms[form].name, forms[form].rule);
}
