/* The row that says where a stored ranking's trees are, and what they were built for. */
#ifndef IDEMP_RANKING_STORE_HEADER_H
#define IDEMP_RANKING_STORE_HEADER_H

#include "ranking/store/snapshot.h"

typedef struct {
  int64_t stamp; /* random, and new each time. The log that follows these trees begins with it. */
  uint64_t fingerprint; /* of the layout */
  int64_t drift;        /* of the schema; see Link */
  struct {
    NodeRef root;
    int delta_count;
    uint64_t deltas[MAX_DELTAS]; /* their checksums */
  } trees[TREES];
} Header;

int idemp_header_read(Shadow *shadow, Header *header);

/* Reads the deltas that it lists. The caller releases *snapshot in any case. */
int idemp_header_open(Shadow *shadow, const Header *header, Layout *layout, Snapshot **snapshot);

/*
 * Stores a snapshot whose nodes are stored already: those of its deltas that *header does not list,
 * and then a new header, which it leaves in *header.
 */
int idemp_header_write(Shadow *shadow, const Snapshot *snapshot, int64_t drift, Header *header);

#endif
