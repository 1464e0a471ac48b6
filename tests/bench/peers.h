/* The C++ sorts that the benchmark races, behind a C interface. Keys are 4 or 8 bytes wide. */
#ifndef IDEMP_BENCH_PEERS_H
#define IDEMP_BENCH_PEERS_H

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

void peer_std_sort(void *keys, size_t n, size_t width);
void peer_vqsort(void *keys, size_t n, size_t width);

/* Prints Highway's version, and the instructions that it chooses here. */
void peer_describe_vqsort(void);

#ifdef __cplusplus
}
#endif

#endif
