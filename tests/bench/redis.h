/* Redis' sorted set as a peer, in a server of the benchmark's own on a Unix socket. */
#ifndef IDEMP_BENCH_REDIS_H
#define IDEMP_BENCH_REDIS_H

#include <sqlite3.h>
#include <stdbool.h>

typedef struct {
  double rank_seconds; /* a round trip each */
  double add_seconds;
  double bytes_a_member;
} RedisFigures;

/*
 * `members` gives a set's name, a score and a member in each row. False if there is no
 * redis-server.
 */
bool measure_redis(sqlite3_stmt *members, RedisFigures *figures);

#endif
