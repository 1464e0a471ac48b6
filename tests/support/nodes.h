/* Forging a stored ranking's nodes, by docs/maintainers/ranking-format.md. */
#ifndef IDEMP_TESTS_NODES_H
#define IDEMP_TESTS_NODES_H

#include "support/board.h"

/* Gives SQL the function sealed(id, bytes): the node with the checksum that it should have. */
void register_sealed(sqlite3 *db);

/*
 * Puts these bytes at an offset in a node of `board`, or in its header or a delta. Then it seals
 * that, and all that is above it. It needs register_sealed.
 */
void forge_node(sqlite3 *db, int64_t id, int offset, const void *bytes, int size);

/* Makes `board` read its stored trees anew, as a new connection would. */
void reload_board(sqlite3 *db);

/*
 * Reads and writes `board`, whose nodes may hold anything. Each statement must end, and succeed or
 * report damage. If the ranking passes its check, it must be right.
 */
void strain_board(sqlite3 *db);

#endif
