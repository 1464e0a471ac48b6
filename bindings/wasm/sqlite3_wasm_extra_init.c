/*
 * Adds idemperm to SQLite's own WebAssembly build, which looks for a file of this name in ext/wasm.
 * The amalgamation goes beside it.
 */
#ifndef SQLITE_CORE
#define SQLITE_CORE 1
#endif

#include "idemperm.c"

/* SQLite calls this once, as it starts. */
int sqlite3_wasm_extra_init(const char *unused);

int sqlite3_wasm_extra_init(const char *unused) {
  (void)unused;
  return sqlite3_auto_extension((void (*)(void))sqlite3_idemperm_init);
}

#ifdef SQLITE_OMIT_UTF16
/* That build leaves these out. All of its text is UTF-8, so they are named but never called. */
const void *sqlite3_value_text16le(sqlite3_value *value) {
  (void)value;
  return NULL;
}

const void *sqlite3_value_text16be(sqlite3_value *value) {
  (void)value;
  return NULL;
}
#endif
