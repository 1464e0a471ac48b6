/* Makes one of SQLite's allocations, or one of its calls on a file, fail. */
#ifndef IDEMP_TESTS_FAULTS_H
#define IDEMP_TESTS_FAULTS_H

#include <stdbool.h>

typedef enum { ALLOCATION, FILE_CALL } FaultKind;

/* Replaces the allocator and the default VFS, which never waits for the disk. Call it first. */
void install_faults(void);

/* The call of this number, counted from 1, will fail. So will all later ones if `is_lasting`. */
void begin_fault(FaultKind kind, long number, bool is_lasting);

/* Whether any call failed. */
bool end_fault(void);

/* Of those between begin_fault and end_fault, by number; 0 if there were not that many. */
int size_of_allocation(long number);

long live_allocations(void);

#endif
