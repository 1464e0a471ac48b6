#include "functions/paper_input.h"

#include "host/quote.h"
#include "reading/numeral.h"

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

int idemp_form_test(const Column *list, Form form, int32_t **elements, int32_t *fault) {
  int32_t n = (int32_t)list->keys.count;
  int32_t *array = *elements = allocate_elements(n);
  uint32_t *bits = array ? allocate_bits(n) : NULL;
  if (!bits)
    return SQLITE_NOMEM;
  /* No form has a 0, so that stands for all but the integers in range. */
  for (size_t row = 0; row < list->keys.count; row++) {
    Value element = as_whole(value_at(list, row));
    bool fits = element.type == SQLITE_INTEGER && element.integer >= -n && element.integer <= n;
    array[row] = fits ? (int32_t)element.integer : 0;
  }
  *fault = check_form(form, array, n, bits);
  sqlite3_free(bits);
  return SQLITE_OK;
}

int idemp_form_require(Call *call, const Column *list, Form form, int32_t **elements) {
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
  Value value = as_whole(value_at(list, row));
  rc = convert_text(call, &value, SQLITE_UTF8);
  if (rc != SQLITE_OK)
    return rc;
  Quoted found = idemp_quote_value(value);
  int32_t element = (*elements)[row];
  bool is_unsigned = form == FORM_MAP || form == FORM_IOTA;
  if (element == 0 || (element < 0 && is_unsigned))
    return idemp_fail(
        call, SQLITE_ERROR,
        "element %d is %s, outside 1..%lld, so this is not %s; idemp_dense brings any "
        "list into that range",
        (int)fault, found.text, (long long)list->keys.count, forms[form].name);
  return idemp_fail(call, SQLITE_ERROR, "element %d is %s, so this is not %s: %s", (int)fault,
                    found.text, forms[form].name, forms[form].rule);
}
