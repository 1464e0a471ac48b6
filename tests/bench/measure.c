#include "bench/measure.h"

#include "support/check.h"
#include "support/inputs.h"

#include <sched.h>
#include <signal.h>
#include <sys/resource.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

void stay_on_this_core(void) {
#ifdef __linux__
  cpu_set_t cores;
  CPU_ZERO(&cores);
  CPU_SET((size_t)sched_getcpu(), &cores);
  CHECK(sched_setaffinity(0, sizeof cores, &cores) == 0);
#endif
}

Run run_in_child(Run (*work)(const void *job), const void *job, double limit) {
  stay_on_this_core();
  int ends[2];
  CHECK(pipe(ends) == 0 && fflush(NULL) == 0);
  pid_t child = fork();
  CHECK(child >= 0);
  if (child == 0) {
    long microseconds = (long)(limit * 1e6);
    struct itimerval timer = {.it_value = {microseconds / 1000000, microseconds % 1000000}};
    setitimer(ITIMER_REAL, &timer, NULL);
    Run run = work(job);
    run.finished = true;
    _exit(write(ends[1], &run, sizeof run) != sizeof run);
  }
  close(ends[1]);
  Run run = {0};
  int status = 0;
  CHECK(read(ends[0], &run, sizeof run) >= 0 && waitpid(child, &status, 0) == child);
  close(ends[0]);
  if (!run.finished && !(WIFSIGNALED(status) && WTERMSIG(status) == SIGALRM))
    FAIL("a contender failed");
  return run;
}

int compare_times(const void *a, const void *b) {
  double difference = ((const Run *)a)->seconds - ((const Run *)b)->seconds;
  return (difference > 0) - (difference < 0);
}

Run median_run(const Runs *runs) {
  Runs sorted = *runs;
  qsort(sorted.runs, (size_t)sorted.count, sizeof(Run), compare_times);
  return sorted.runs[sorted.count / 2];
}

double seconds_now(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

double peak_bytes_so_far(void) {
  struct rusage usage;
  getrusage(RUSAGE_SELF, &usage);
#ifdef __APPLE__
  return (double)usage.ru_maxrss;
#else
  return (double)usage.ru_maxrss * 1024;
#endif
}

uint64_t scramble(uint64_t value) {
  return random_bits(&(Random){value});
}

size_t count_argument(const char *text, size_t max) {
  char *end = NULL;
  unsigned long long count = strtoull(text, &end, 10);
  if (*end != '\0' || count < 1 || count > max) {
    fprintf(stderr, "expected a number in 1..%zu, found '%s'\n", max, text);
    exit(2);
  }
  return (size_t)count;
}
