/*
 * The steps that follow cycles, in a form that can be stopped. They wait on a cache miss for each
 * element, so a large array takes them many seconds. `watch` and `satellite` may be NULL.
 */
#ifndef IDEMP_CORE_WATCHED_H
#define IDEMP_CORE_WATCHED_H

#include "core/watch.h"
#include "idemperm.h"

void idemp_f_to_iota_watched(int32_t *f, int32_t n, Watch *watch);
void idemp_gather_watched(int32_t *list, int32_t *satellite, int32_t *p, int32_t n, Watch *watch);
void idemp_scatter_watched(int32_t *list, int32_t *satellite, int32_t *p, int32_t n, Watch *watch);
void idemp_invert_watched(int32_t *p, int32_t n, Watch *watch);
void idemp_invert_signed_watched(int32_t *p, int32_t n, uint32_t *bits, Watch *watch);
void idemp_pi_to_gamma_watched(int32_t *pi, int32_t n, Watch *watch);

#endif
