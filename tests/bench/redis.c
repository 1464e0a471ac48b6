#include "bench/redis.h"

#include "bench/measure.h"
#include "support/db.h"
#include "support/inputs.h"

#include <signal.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <sys/wait.h>
#include <unistd.h>

#define SOCKET_PATH "bench-redis.sock"

enum { PIPELINE = 1000, SAMPLES = 10000, CONNECT_TRIES = 500 };

typedef struct {
  pid_t server;
  FILE *in;
  FILE *out;
} Redis;

static pid_t running_server;

/* A failed check must not leave the server behind. */
static void stop_server(int signal_number) {
  if (running_server > 0)
    kill(running_server, SIGKILL);
  _exit(128 + signal_number);
}

static bool start_redis(Redis *redis) {
  remove(SOCKET_PATH);
  CHECK(fflush(NULL) == 0 && (running_server = redis->server = fork()) >= 0);
  if (redis->server == 0) {
    execlp("redis-server", "redis-server", "--port", "0", "--unixsocket", SOCKET_PATH, "--save", "",
           "--logfile", "/dev/null", NULL);
    _exit(1);
  }
  signal(SIGABRT, stop_server);
  struct sockaddr_un address = {.sun_family = AF_UNIX, .sun_path = SOCKET_PATH};
  for (int tries = 0; waitpid(redis->server, NULL, WNOHANG) == 0; tries++) {
    int connection = socket(AF_UNIX, SOCK_STREAM, 0);
    CHECK(connection >= 0 && tries < CONNECT_TRIES);
    if (connect(connection, (struct sockaddr *)&address, sizeof address) == 0) {
      redis->in = fdopen(connection, "r");
      redis->out = fdopen(dup(connection), "w");
      return true;
    }
    close(connection);
    usleep(10000);
  }
  running_server = 0;
  return false;
}

static long long read_integer(const Redis *redis, char kind) {
  char line[64];
  CHECK(fflush(redis->out) == 0 && fgets(line, sizeof line, redis->in) && line[0] == kind);
  return strtoll(line + 1, NULL, 10);
}

static double used_memory(const Redis *redis) {
  fputs("INFO memory\r\n", redis->out);
  size_t size = (size_t)read_integer(redis, '$') + strlen("\r\n");
  char *info = must_allocate(size + 1, 1);
  CHECK(fread(info, 1, size, redis->in) == size);
  info[size] = '\0';
  const char *field = strstr(info, "used_memory:");
  CHECK(field);
  double bytes = strtod(field + strlen("used_memory:"), NULL);
  free(info);
  return bytes;
}

typedef struct {
  char set[32];
  char member[32];
  long long score;
} Member;

/* Keeps a random sample of the members. Returns how many there are. */
static size_t load_members(const Redis *redis, sqlite3_stmt *members, Member *sample) {
  Random random = {1};
  size_t count = 0;
  for (bool more = true; more;) {
    int sent = 0;
    for (; sent < PIPELINE && (more = sqlite3_step(members) == SQLITE_ROW); sent++, count++) {
      Member member = {.score = sqlite3_column_int64(members, 1)};
      snprintf(member.set, sizeof member.set, "%s", sqlite3_column_text(members, 0));
      snprintf(member.member, sizeof member.member, "%s", sqlite3_column_text(members, 2));
      fprintf(redis->out, "ZADD %s %lld %s\r\n", member.set, member.score, member.member);
      size_t place = count < SAMPLES ? count : random_below(&random, count + 1);
      if (place < SAMPLES)
        sample[place] = member;
    }
    while (sent-- > 0)
      CHECK(read_integer(redis, ':') == 1);
  }
  return count;
}

bool measure_redis(sqlite3_stmt *members, RedisFigures *figures) {
  Redis redis;
  if (!start_redis(&redis))
    return false;
  Member *sample = must_allocate(SAMPLES, sizeof *sample);
  double empty = used_memory(&redis);
  size_t count = load_members(&redis, members, sample);
  size_t samples = count < SAMPLES ? count : SAMPLES;
  figures->bytes_a_member = (used_memory(&redis) - empty) / (double)count;

  double start = seconds_now();
  for (size_t i = 0; i < samples; i++) {
    fprintf(redis.out, "ZRANK %s %s\r\n", sample[i].set, sample[i].member);
    CHECK(read_integer(&redis, ':') >= 0);
  }
  double middle = seconds_now();
  for (size_t i = 0; i < samples; i++) {
    fprintf(redis.out, "ZADD %s %lld %s\r\n", sample[i].set, sample[samples - 1 - i].score,
            sample[i].member);
    CHECK(read_integer(&redis, ':') == 0);
  }
  figures->rank_seconds = (middle - start) / (double)samples;
  figures->add_seconds = (seconds_now() - middle) / (double)samples;

  free(sample);
  fclose(redis.in);
  fclose(redis.out);
  CHECK(kill(redis.server, SIGKILL) == 0 && waitpid(redis.server, NULL, 0) == redis.server);
  running_server = 0;
  remove(SOCKET_PATH);
  return true;
}
