/* From a list to the plain array that core/ works on, checked to be the form that a step needs. */
#ifndef IDEMP_FUNCTIONS_PAPER_INPUT_H
#define IDEMP_FUNCTIONS_PAPER_INPUT_H

#include "core/watched.h"
#include "list/column.h"

typedef enum { FORM_MAP, FORM_IOTA, FORM_PERMUTATION, FORM_PI, FORM_EXPANDABLE } Form;

/* Allocates *elements, and sets *fault to the position that breaks the form, or to 0. */
int idemp_form_test(const Column *list, Form form, int32_t **elements, int32_t *fault);

/* The same, but a fault is an error that names the element and the form. */
int idemp_form_require(Call *call, const Column *list, Form form, int32_t **elements);

static inline int32_t *allocate_elements(int32_t n) {
  return allocate_array((size_t)n, sizeof(int32_t));
}

static inline int32_t *copy_elements(int32_t *to, const int32_t *from, int32_t n) {
  return memcpy(to, from, (size_t)n * sizeof *to);
}

static inline uint32_t *allocate_bits(int32_t n) {
  return allocate_array(IDEMP_BIT_WORDS(n), sizeof(uint32_t));
}

#endif
