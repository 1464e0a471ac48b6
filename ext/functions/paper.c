/* The paper's transformations in SQL. Each checks the form of its input, then runs core/. */
#include "functions/list_function.h"
#include "functions/paper_input.h"
#include "list/sorting.h"

/* What a step works on. `other` is n spare elements, or the permutation of a rearrangement. */
typedef struct {
  int32_t *elements;
  int32_t *other;
  int32_t n;
  Watch *watch;
} Operands;

typedef struct {
  ListFunction base;
  Form form;
  void (*step)(Operands on);
  bool needs_spare;
} PaperFunction;

static void step_iota(Operands on) {
  idemp_f_to_iota_watched(on.elements, on.n, on.watch);
}

static void step_sigma(Operands on) {
  idemp_stable_sigma(copy_elements(on.other, on.elements, on.n), on.n, on.elements);
}

static void step_pi(Operands on) {
  idemp_iota_to_pi(on.elements, on.n);
}

static void step_invert(Operands on) {
  if (idemp_check_map(on.elements, on.n) == 0)
    idemp_invert_watched(on.elements, on.n, on.watch);
  else
    idemp_invert_signed_watched(on.elements, on.n, (uint32_t *)on.other, on.watch);
}

static void step_gamma(Operands on) {
  idemp_pi_to_gamma_watched(on.elements, on.n, on.watch);
}

static void step_expand(Operands on) {
  idemp_expand(on.elements, on.n);
}

static void step_iota_from_pi(Operands on) {
  step_invert(on);
  if (!on.watch->stopped)
    idemp_iota_from_pi_inv(copy_elements(on.other, on.elements, on.n), on.n, on.elements);
}

static void step_gather(Operands on) {
  idemp_gather_watched(on.elements, NULL, on.other, on.n, on.watch);
}

static void step_scatter(Operands on) {
  idemp_scatter_watched(on.elements, NULL, on.other, on.n, on.watch);
}

static int run_step(Call *call, const PaperFunction *function, Operands on) {
  CallWatch watching;
  on.watch = idemp_watch_call(&watching, call);
  function->step(on);
  return watching.rc;
}

/* The result is about positions, not rows, so it has no ids. */
static int apply_step(ListCall *call, const ListFunction *self) {
  const PaperFunction *step = (const PaperFunction *)self;
  List *list = &call->lists[0];
  size_t count = list->values.keys.count;
  int32_t *elements = NULL;
  int rc = idemp_form_require(&call->call, &list->values, step->form, &elements);
  idemp_list_free(list);
  *list = (List){.values.keys = keys_from_array(elements, count)};
  if (rc != SQLITE_OK)
    return rc;

  int32_t *spare = step->needs_spare ? allocate_elements((int32_t)count) : NULL;
  if (step->needs_spare && !spare)
    return SQLITE_NOMEM;
  rc = run_step(&call->call, step, (Operands){elements, spare, (int32_t)count, NULL});
  sqlite3_free(spare);
  return rc == SQLITE_OK ? return_first_list(call) : rc;
}

/* The list may hold any values, and ids; so core/ rearranges its positions, and they follow. */
static int rearrange_list(Call *call, List *list, int32_t *p, const PaperFunction *function) {
  int32_t n = (int32_t)list->values.keys.count;
  int32_t *positions = allocate_elements(n);
  if (!positions)
    return SQLITE_NOMEM;
  for (int32_t i = 0; i < n; i++)
    positions[i] = i + 1;
  int rc = run_step(call, function, (Operands){positions, p, n, NULL});

  int64_t *order = allocate_array((size_t)n, sizeof *order);
  for (int32_t i = 0; order && i < n; i++)
    order[i] = positions[i];
  sqlite3_free(positions);
  if (rc == SQLITE_OK)
    rc = order ? idemp_column_rearrange(call, &list->values, order, list->values.keys.count)
               : SQLITE_NOMEM;
  if (rc == SQLITE_OK && list->has_ids)
    rc = idemp_ids_rearrange(call, &list->ids, order, list->ids.count);
  sqlite3_free(order);
  return rc;
}

static int apply_permutation(ListCall *call, const ListFunction *self) {
  const PaperFunction *function = (const PaperFunction *)self;
  const Column *permutation = &call->lists[1].values;
  if (call->lists[0].values.keys.count != permutation->keys.count)
    return idemp_fail(&call->call, SQLITE_ERROR,
                      "the list has %lld elements and the permutation %lld; they must be as long",
                      (long long)call->lists[0].values.keys.count,
                      (long long)permutation->keys.count);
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
    PAPER_FUNCTION("idemp_iota", 1, apply_step, FORM_MAP, step_iota),
    PAPER_FUNCTION("idemp_sigma", 1, apply_step, FORM_MAP, step_sigma, .needs_spare = true),
    PAPER_FUNCTION("idemp_pi", 1, apply_step, FORM_IOTA, step_pi),
    PAPER_FUNCTION("idemp_invert", 1, apply_step, FORM_PERMUTATION, step_invert,
                   .needs_spare = true),
    PAPER_FUNCTION("idemp_gamma", 1, apply_step, FORM_PI, step_gamma),
    PAPER_FUNCTION("idemp_expand", 1, apply_step, FORM_EXPANDABLE, step_expand),
    PAPER_FUNCTION("idemp_iota_from_pi", 1, apply_step, FORM_PI, step_iota_from_pi,
                   .needs_spare = true),
    PAPER_FUNCTION("idemp_gather", 2, apply_permutation, FORM_PERMUTATION, step_gather),
    PAPER_FUNCTION("idemp_scatter", 2, apply_permutation, FORM_PERMUTATION, step_scatter),
    PAPER_FUNCTION("idemp_is_iota", 1, apply_test, FORM_IOTA),
    PAPER_FUNCTION("idemp_is_pi", 1, apply_test, FORM_PI),
    {0},
};
