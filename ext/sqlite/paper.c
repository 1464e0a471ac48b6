/* The paper's transformations in SQL. Each checks the form of its input, then runs core/. */
#include "sqlite/form.h"
#include "sqlite/list_function.h"

#include <string.h>

typedef struct {
  ListFunction base;
  Form form;
  /* A function that transforms its list has one of these. */
  void (*in_place)(int32_t *elements, int32_t n);
  void (*with_spare)(int32_t *elements, int32_t *spare, int32_t n);
  void (*by_p)(int32_t *elements, int32_t *p, int32_t n);
} PaperFunction;

static void replace_by_sigma(int32_t *f, int32_t *spare, int32_t n) {
  idemp_stable_sigma(memcpy(spare, f, (size_t)n * sizeof *f), n, f);
}

static void invert_either(int32_t *p, int32_t *spare, int32_t n) {
  if (idemp_check_map(p, n) == 0)
    idemp_invert(p, n);
  else
    idemp_invert_signed(p, n, (uint32_t *)spare);
}

static void replace_by_iota(int32_t *pi, int32_t *spare, int32_t n) {
  idemp_invert_signed(pi, n, (uint32_t *)spare);
  idemp_iota_from_pi_inv(memcpy(spare, pi, (size_t)n * sizeof *pi), n, pi);
}

/* The result is about positions, not rows, so it has no ids. */
static int apply_step(ListCall *call, const ListFunction *self) {
  const PaperFunction *step = (const PaperFunction *)self;
  List *list = &call->lists[0];
  size_t count = list->values.count;
  int32_t *elements = NULL;
  int rc = idemp_form_require(&call->call, &list->values, step->form, &elements);
  idemp_list_free(list);
  *list = (List){.values = keys_from_array(elements, count)};
  if (rc != SQLITE_OK)
    return rc;

  if (step->in_place) {
    step->in_place(elements, (int32_t)count);
  } else {
    int32_t *spare = allocate_elements((int32_t)count);
    if (!spare)
      return SQLITE_NOMEM;
    step->with_spare(elements, spare, (int32_t)count);
    sqlite3_free(spare);
  }
  return return_first_list(call);
}

/* The list may hold any values, and ids; so core/ rearranges its positions, and they follow. */
static int rearrange_list(Call *call, List *list, int32_t *p, const PaperFunction *function) {
  int32_t n = (int32_t)list->values.count;
  int32_t *positions = allocate_elements(n);
  if (!positions)
    return SQLITE_NOMEM;
  for (int32_t i = 0; i < n; i++)
    positions[i] = i;
  function->by_p(positions, p, n);

  List moved = {.has_ids = list->has_ids};
  int rc = SQLITE_OK;
  for (size_t i = 0; i < list->values.count && rc == SQLITE_OK; i++) {
    size_t row = (size_t)positions[i];
    rc = append_key_or_null(call, &moved.values, key_at(&list->values, row),
                            is_null_at(&list->values, row));
    if (rc == SQLITE_OK && list->has_ids)
      rc = append_id(call, &moved.ids, id_at(&list->ids, row));
    if (rc == SQLITE_OK)
      rc = poll_interrupt(call, i);
  }
  sqlite3_free(positions);
  idemp_list_free(list);
  *list = moved;
  return rc;
}

static int apply_permutation(ListCall *call, const ListFunction *self) {
  const PaperFunction *function = (const PaperFunction *)self;
  const Keys *permutation = &call->lists[1].values;
  if (call->lists[0].values.count != permutation->count)
    return idemp_fail(&call->call, SQLITE_ERROR,
                      "the list has %lld elements and the permutation %lld; they must be as long",
                      (long long)call->lists[0].values.count, (long long)permutation->count);
  int32_t *p = NULL;
  int rc = idemp_form_require(&call->call, permutation, function->form, &p);
  if (rc == SQLITE_OK)
    rc = rearrange_list(&call->call, &call->lists[0], p, function);
  sqlite3_free(p);
  return rc == SQLITE_OK ? return_first_list(call) : rc;
}

static int apply_test(ListCall *call, const ListFunction *self) {
  int32_t *elements = NULL;
  int32_t fault = 0;
  int rc = idemp_form_test(&call->lists[0].values, ((const PaperFunction *)self)->form, &elements,
                           &fault);
  sqlite3_free(elements);
  if (rc == SQLITE_OK)
    sqlite3_result_int(call->context, fault == 0);
  return rc;
}

/* clang-format off */
#define PAPER_FUNCTION(name, argument_count, apply, ...) \
  {name, argument_count, idemp_call_list_function, \
   .detail = &(const PaperFunction){{apply}, .form = __VA_ARGS__}}
/* clang-format on */

const SqlFunction idemp_paper_functions[] = {
    PAPER_FUNCTION("idemp_iota", 1, apply_step, FORM_MAP, .in_place = idemp_f_to_iota),
    PAPER_FUNCTION("idemp_sigma", 1, apply_step, FORM_MAP, .with_spare = replace_by_sigma),
    PAPER_FUNCTION("idemp_pi", 1, apply_step, FORM_IOTA, .in_place = idemp_iota_to_pi),
    PAPER_FUNCTION("idemp_invert", 1, apply_step, FORM_PERMUTATION, .with_spare = invert_either),
    PAPER_FUNCTION("idemp_gamma", 1, apply_step, FORM_PI, .in_place = idemp_pi_to_gamma),
    PAPER_FUNCTION("idemp_expand", 1, apply_step, FORM_EXPANDABLE, .in_place = idemp_expand),
    PAPER_FUNCTION("idemp_iota_from_pi", 1, apply_step, FORM_PI, .with_spare = replace_by_iota),
    PAPER_FUNCTION("idemp_gather", 2, apply_permutation, FORM_PERMUTATION, .by_p = idemp_gather),
    PAPER_FUNCTION("idemp_scatter", 2, apply_permutation, FORM_PERMUTATION, .by_p = idemp_scatter),
    PAPER_FUNCTION("idemp_is_iota", 1, apply_test, FORM_IOTA),
    PAPER_FUNCTION("idemp_is_pi", 1, apply_test, FORM_PI),
    {0},
};
