/*
 * idemperm: sorting and ranking of integers, after A. Emre Cetin, "Idempotent permutations",
 * arXiv:1307.3877. Numbers such as 3.21 name the paper's theorems.
 *
 * No function allocates or keeps state. Every array has n elements unless its comment says
 * otherwise, with 0 <= n <= IDEMP_MAX_COUNT, and no two arguments overlap. Positions stored in an
 * array count from 1, as in the paper. Time is O(n) and extra space a few words, unless stated.
 */
#ifndef IDEMPERM_H
#define IDEMPERM_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define IDEMP_VERSION "0.2.0"
#define IDEMP_MAX_COUNT (INT32_MAX - 1)

/* ---- The tuned sort and rank, for any keys ---- */

/* Bytes of scratch, aligned as by malloc, that n keys need: 0 for a few, never more than 1 MiB. */
size_t idemp_scratch_size(size_t n);

/* Sorts ascending, in place. */
void idemp_sort32(int32_t *keys, size_t n, void *scratch);
void idemp_sort64(int64_t *keys, size_t n, void *scratch);

/*
 * Ranks stably. `order` receives the positions of the keys from smallest to largest, each negated
 * if it is the first of its ties. `ranks`, unless NULL, receives each key's place in that order.
 */
void idemp_rank32(const int32_t *keys, size_t n, int64_t *order, int32_t *ranks, void *scratch);
void idemp_rank64(const int64_t *keys, size_t n, int64_t *order, int32_t *ranks, void *scratch);

/*
 * ---- The paper ----
 *
 * A parameter's name is its precondition, which only the idemp_check functions test:
 *
 *   f        a map: every element is in 1..n
 *   iota     an idempotent map: iota(iota(i)) = iota(i); the k elements iota(a) = a are "fixed"
 *   p        a permutation of 1..n, whose elements may be negated
 *   pi       an idempotent permutation: a p whose negative (fixed) elements rise from -1
 *   pi_inv   the inverse of a pi
 *   gamma    a pi_inv with each positive (idle) element replaced by its own position
 *   bits     IDEMP_BIT_WORDS(n) words of workspace, with any contents
 *   spare    n elements of workspace, with any contents
 *
 * A function named x_to_y turns x into y in place.
 */
#define IDEMP_BIT_WORDS(n) (((size_t)(n) + 31) / 32)

/* Each takes any array and returns 0 if it has the form, else the position of the first fault. */
int32_t idemp_check_map(const int32_t *list, int32_t n);
int32_t idemp_check_iota(const int32_t *list, int32_t n);
int32_t idemp_check_permutation(const int32_t *list, int32_t n, uint32_t *bits);
int32_t idemp_check_pi(const int32_t *list, int32_t n, uint32_t *bits);
int32_t idemp_check_pi_inv(const int32_t *list, int32_t n, uint32_t *bits);
int32_t idemp_check_gamma(const int32_t *list, int32_t n);

/* 2.4: rearranges f into an idempotent map, unstably. */
void idemp_f_to_iota(int32_t *f, int32_t n);
/* 2.7: writes the permutation by which idemp_gather does the same stably. */
void idemp_stable_sigma(const int32_t *f, int32_t n, int32_t *sigma);

/* 2.5: list(i) <- list(|p(i)|) for all i at once. Leaves p the identity. */
void idemp_gather(int32_t *list, int32_t *p, int32_t n);
/* 2.6: list(|p(i)|) <- list(i) for all i at once. Leaves p the identity. */
void idemp_scatter(int32_t *list, int32_t *p, int32_t n);

/* Section 3.1: inverts a permutation that has no negative element. */
void idemp_invert(int32_t *p, int32_t n);
/* Section 3.1 and 3.5: inverts any p, such as pi or pi_inv. Signs travel along. */
void idemp_invert_signed(int32_t *p, int32_t n, uint32_t *bits);

/* 3.21: the idle elements of the result rise within each class. */
void idemp_iota_to_pi(int32_t *iota, int32_t n);
/* 3.19: the same result in O(kn) time. */
void idemp_iota_to_pi_by_search(int32_t *iota, int32_t n);
/* 3.16: writes the idempotent map that pi_inv stands for. */
void idemp_iota_from_pi_inv(const int32_t *pi_inv, int32_t n, int32_t *iota);
/* 3.13: that map from pi itself, in O(kn) time. */
void idemp_pi_to_iota_by_search(int32_t *pi, int32_t n);

/* 3.22: associative permuting. */
void idemp_pi_to_gamma(int32_t *pi, int32_t n);
/* 3.10, 3.23: turns a pi_inv or a gamma into its multiset, in ascending order. */
void idemp_expand(int32_t *pi_inv_or_gamma, int32_t n);
/* 3.11: passes that multiset to `visit`, one element a call, and writes nothing. */
void idemp_visit_multiset(const int32_t *pi_inv_or_gamma, int32_t n,
                          void (*visit)(int32_t value, void *context), void *context);
/* 3.18: passes each iota(position) = value to `visit`, by ascending value, and writes nothing. */
void idemp_visit_iota(const int32_t *pi_inv, int32_t n,
                      void (*visit)(int32_t position, int32_t value, void *context), void *context);

/* 4.1: sorts unstably. Elements pass through -n..n. */
void idemp_sort_unstable(int32_t *f, int32_t n);
/* The abstract's variant, with an explicit characteristic function. Elements never leave 1..n. */
void idemp_sort_explicit(int32_t *f, int32_t n, uint32_t *bits);
/* 4.2: sorts stably. Elements never leave 1..n. `satellite`, unless NULL, moves with f. */
void idemp_sort_stable(int32_t *f, int32_t *satellite, int32_t n, int32_t *spare);
/* 4.3: the same, but elements are only ever moved. */
void idemp_sort_preserving(int32_t *f, int32_t *satellite, int32_t n, int32_t *spare);

/* ---- The SQLite extension ---- */

struct sqlite3;
struct sqlite3_api_routines;

/*
 * Registers the SQL functions on `db`. A program that links idemperm statically calls this with a
 * NULL `api`, or passes it to sqlite3_auto_extension.
 */
#ifndef IDEMP_EXPORT
#define IDEMP_EXPORT
#endif
IDEMP_EXPORT int sqlite3_idemperm_init(struct sqlite3 *db, char **error,
                                       const struct sqlite3_api_routines *api);

#ifdef __cplusplus
}
#endif

#endif
