# Finds SQLite's headers, which are all that the extension needs: IDEMPERM_SQLITE_INCLUDE_DIR.

# Apple's own SQLite cannot load extensions, and Homebrew keeps its own off the search path.
if(APPLE)
  list(APPEND CMAKE_PREFIX_PATH /opt/homebrew/opt/sqlite /usr/local/opt/sqlite)
endif()

if(IDEMPERM_SQLITE_DIR)
  set(IDEMPERM_SQLITE_INCLUDE_DIR "${IDEMPERM_SQLITE_DIR}")
else()
  find_path(IDEMPERM_SQLITE_INCLUDE_DIR sqlite3ext.h)
endif()
if(NOT EXISTS "${IDEMPERM_SQLITE_INCLUDE_DIR}/sqlite3ext.h")
  message(FATAL_ERROR "sqlite3ext.h was not found. Install libsqlite3-dev (Debian) or sqlite "
                      "(Homebrew), or set IDEMPERM_SQLITE_DIR to a folder with the amalgamation.")
endif()

# Apple's sqlite3.h defines SQLITE_OMIT_LOAD_EXTENSION. With that, sqlite3ext.h would have the module
# call Apple's library, and not the host that loaded it.
file(STRINGS "${IDEMPERM_SQLITE_INCLUDE_DIR}/sqlite3.h" omits_loading
     REGEX "^[ \t]*#[ \t]*define[ \t]+SQLITE_OMIT_LOAD_EXTENSION")
if(omits_loading)
  set(IDEMPERM_SQLITE_WRAPPER_DIR "${PROJECT_BINARY_DIR}/sqlite-wrapper")
  file(CONFIGURE OUTPUT "${IDEMPERM_SQLITE_WRAPPER_DIR}/sqlite3ext.h" CONTENT [[
#include "${IDEMPERM_SQLITE_INCLUDE_DIR}/sqlite3.h"
#undef SQLITE_OMIT_LOAD_EXTENSION
#include "${IDEMPERM_SQLITE_INCLUDE_DIR}/sqlite3ext.h"
]])
endif()

# Defines idemperm_sqlite, the library that tests and benchmarks link as their host.
function(idemperm_add_host_library)
  if(IDEMPERM_SQLITE_DIR)
    add_library(idemperm_sqlite STATIC "${IDEMPERM_SQLITE_DIR}/sqlite3.c")
    target_compile_definitions(idemperm_sqlite PRIVATE SQLITE_ENABLE_PERCENTILE)
    target_compile_options(idemperm_sqlite PRIVATE -w ${IDEMPERM_SQLITE_FLAGS})
    set_target_properties(idemperm_sqlite PROPERTIES C_EXTENSIONS ON EXPORT_COMPILE_COMMANDS OFF)
    target_link_libraries(idemperm_sqlite INTERFACE ${CMAKE_DL_LIBS} m)
  else()
    find_library(IDEMPERM_SQLITE_LIBRARY sqlite3 REQUIRED)
    add_library(idemperm_sqlite INTERFACE)
    target_link_libraries(idemperm_sqlite INTERFACE "${IDEMPERM_SQLITE_LIBRARY}")
  endif()
  target_include_directories(idemperm_sqlite SYSTEM INTERFACE "${IDEMPERM_SQLITE_INCLUDE_DIR}")
  if(NOT EMSCRIPTEN)
    find_package(Threads REQUIRED)
    target_link_libraries(idemperm_sqlite INTERFACE Threads::Threads)
  endif()
endfunction()
