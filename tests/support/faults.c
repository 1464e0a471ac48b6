#include "support/faults.h"

#include "support/check.h"

#include <sqlite3.h>

static struct {
  FaultKind kind;
  long countdown; /* 0 while nothing is to fail */
  bool is_lasting;
  bool has_struck;
  long allocations;
  int sizes[1 << 16];
} fault;

void begin_fault(FaultKind kind, long number, bool is_lasting) {
  fault.kind = kind;
  fault.countdown = number;
  fault.is_lasting = is_lasting;
  fault.has_struck = false;
  fault.allocations = 0;
}

bool end_fault(void) {
  fault.countdown = 0;
  return fault.has_struck;
}

static bool strikes(FaultKind kind) {
  if (kind != fault.kind || fault.countdown == 0 || --fault.countdown > 0)
    return false;
  fault.countdown = fault.is_lasting;
  return fault.has_struck = true;
}

/* ---- Memory ---- */

static sqlite3_mem_methods real_memory;
static long live_blocks;

static bool strikes_allocation(int size) {
  if (fault.countdown > 0) {
    CHECK(fault.allocations < (long)COUNT_OF(fault.sizes));
    fault.sizes[fault.allocations++] = size;
  }
  return strikes(ALLOCATION);
}

int size_of_allocation(long number) {
  return number >= 1 && number <= fault.allocations ? fault.sizes[number - 1] : 0;
}

static void *faulty_malloc(int size) {
  void *memory = strikes_allocation(size) ? NULL : real_memory.xMalloc(size);
  live_blocks += memory != NULL;
  return memory;
}

static void *faulty_realloc(void *memory, int size) {
  return strikes_allocation(size) ? NULL : real_memory.xRealloc(memory, size);
}

static void counting_free(void *memory) {
  live_blocks--;
  real_memory.xFree(memory);
}

long live_allocations(void) {
  return live_blocks;
}

/* ---- Files. Each is the real VFS's own, with a copy of its methods in which some differ. ---- */

static sqlite3_vfs *real_vfs;

typedef struct {
  sqlite3_io_methods faulty;
  const sqlite3_io_methods *real;
} Methods;

static const sqlite3_io_methods *real_methods(const sqlite3_file *file) {
  return ((const Methods *)file->pMethods)->real;
}

static int faulty_read(sqlite3_file *file, void *bytes, int size, sqlite3_int64 offset) {
  return strikes(FILE_CALL) ? SQLITE_IOERR_READ
                            : real_methods(file)->xRead(file, bytes, size, offset);
}

static int faulty_write(sqlite3_file *file, const void *bytes, int size, sqlite3_int64 offset) {
  if (strikes(FILE_CALL))
    return offset % 3 ? SQLITE_IOERR_WRITE : SQLITE_FULL;
  return real_methods(file)->xWrite(file, bytes, size, offset);
}

static int faulty_truncate(sqlite3_file *file, sqlite3_int64 size) {
  return strikes(FILE_CALL) ? SQLITE_IOERR_TRUNCATE : real_methods(file)->xTruncate(file, size);
}

static int faulty_sync(sqlite3_file *file, int flags) {
  (void)file, (void)flags;
  return strikes(FILE_CALL) ? SQLITE_IOERR_FSYNC : SQLITE_OK;
}

static int faulty_size(sqlite3_file *file, sqlite3_int64 *size) {
  return strikes(FILE_CALL) ? SQLITE_IOERR_FSTAT : real_methods(file)->xFileSize(file, size);
}

static int faulty_lock(sqlite3_file *file, int level) {
  return strikes(FILE_CALL) ? SQLITE_IOERR_LOCK : real_methods(file)->xLock(file, level);
}

static const sqlite3_io_methods *faulty_methods(const sqlite3_io_methods *real) {
  static Methods known[4];
  Methods *methods = known;
  while (methods->real && methods->real != real)
    CHECK(++methods < known + COUNT_OF(known));
  *methods = (Methods){*real, real};
  methods->faulty.xRead = faulty_read;
  methods->faulty.xWrite = faulty_write;
  methods->faulty.xTruncate = faulty_truncate;
  methods->faulty.xSync = faulty_sync;
  methods->faulty.xFileSize = faulty_size;
  methods->faulty.xLock = faulty_lock;
  return &methods->faulty;
}

static int faulty_open(sqlite3_vfs *vfs, const char *path, sqlite3_file *file, int flags,
                       int *out_flags) {
  (void)vfs;
  file->pMethods = NULL;
  int rc =
      strikes(FILE_CALL) ? SQLITE_IOERR : real_vfs->xOpen(real_vfs, path, file, flags, out_flags);
  if (file->pMethods)
    file->pMethods = faulty_methods(file->pMethods);
  return rc;
}

static int faulty_delete(sqlite3_vfs *vfs, const char *path, int syncs_folder) {
  (void)vfs, (void)syncs_folder;
  return strikes(FILE_CALL) ? SQLITE_IOERR_DELETE : real_vfs->xDelete(real_vfs, path, 0);
}

void install_faults(void) {
  CHECK(sqlite3_config(SQLITE_CONFIG_GETMALLOC, &real_memory) == SQLITE_OK);
  sqlite3_mem_methods memory = real_memory;
  memory.xMalloc = faulty_malloc;
  memory.xRealloc = faulty_realloc;
  memory.xFree = counting_free;
  CHECK(sqlite3_config(SQLITE_CONFIG_MALLOC, &memory) == SQLITE_OK);
  CHECK(sqlite3_config(SQLITE_CONFIG_LOOKASIDE, 0, 0) == SQLITE_OK);
  CHECK(!sqlite3_threadsafe() || sqlite3_config(SQLITE_CONFIG_SINGLETHREAD) == SQLITE_OK);
  /* Otherwise a statement's journal stays in memory. */
  CHECK(sqlite3_config(SQLITE_CONFIG_STMTJRNL_SPILL, 1024) == SQLITE_OK);

  static sqlite3_vfs vfs;
  real_vfs = sqlite3_vfs_find(NULL);
  vfs = *real_vfs;
  vfs.zName = "faulty";
  vfs.xOpen = faulty_open;
  vfs.xDelete = faulty_delete;
  CHECK(sqlite3_vfs_register(&vfs, 1) == SQLITE_OK);
}
