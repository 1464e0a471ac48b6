/* Under LD_PRELOAD, adds idemperm to every connection that the system's SQLite opens. */
#include <idemperm.h>
#include <sqlite3.h>
#include <stdio.h>
#include <stdlib.h>

__attribute__((constructor)) static void register_idemperm(void) {
  int rc = sqlite3_auto_extension((void (*)(void))sqlite3_idemperm_init);
  if (rc != SQLITE_OK) {
    fprintf(stderr, "idemperm: %s\n", sqlite3_errstr(rc));
    abort();
  }
}
