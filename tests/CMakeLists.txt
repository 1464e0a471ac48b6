# unit/ needs only a C compiler and SQLite's library. A test that needs more, and does not find
# it, is skipped by name; IDEMPERM_REQUIRE_ALL_TESTS makes that an error.

option(IDEMPERM_REQUIRE_ALL_TESTS "Fail instead of skipping a test whose tools are missing" OFF)

function(idemperm_skip_test name missing)
  if(IDEMPERM_REQUIRE_ALL_TESTS)
    message(SEND_ERROR "Test ${name} needs ${missing}")
  endif()
  message(STATUS "Test ${name} will be skipped: it needs ${missing}")
  add_test(NAME ${name} COMMAND ${CMAKE_COMMAND} -E echo "skipped: it needs ${missing}")
  set_tests_properties(${name} PROPERTIES SKIP_REGULAR_EXPRESSION "skipped")
endfunction()

# The shell is not built with AddressSanitizer, so it must be given the runtime that the module needs.
if(CMAKE_C_FLAGS MATCHES "sanitize=address")
  execute_process(COMMAND ${CMAKE_C_COMPILER} -print-file-name=libasan.so
                  OUTPUT_VARIABLE preload OUTPUT_STRIP_TRAILING_WHITESPACE)
endif()

# A test whose `runner`, a CMake script, drives the sqlite3 shell.
function(idemperm_add_shell_test name runner)
  if(NOT IDEMPERM_SQLITE_SHELL)
    idemperm_skip_test(${name} "the sqlite3 shell")
    return()
  endif()
  add_test(NAME ${name} COMMAND ${CMAKE_COMMAND} "-DSQLITE3=${IDEMPERM_SQLITE_SHELL}"
           "-DMODULE=$<TARGET_FILE:idemperm>" "-DPRELOAD=${preload}" ${ARGN} -P "${runner}")
endfunction()

add_subdirectory(unit)

# .ci/run also builds this by itself, for the static library and for a release's modules.
if(NOT EMSCRIPTEN)
  idemperm_add_program(test_binary hosts/test_binary.c)
  add_test(NAME hosts/binary COMMAND test_binary "$<TARGET_FILE:idemperm>")
endif()

# The small module is also built to fuse multiplications with additions, as a user's flags may.
if(CMAKE_C_COMPILER_ID MATCHES "GNU|Clang")
  target_compile_options(idemperm_small PRIVATE -ffp-contract=fast)
  if(NOT CMAKE_CROSSCOMPILING)
    include(CheckCSourceRuns)
    check_c_source_runs("int main(void) { return !__builtin_cpu_supports(\"fma\"); }" IDEMPERM_HAS_FMA)
    target_compile_options(idemperm_small PRIVATE $<$<BOOL:${IDEMPERM_HAS_FMA}>:-mfma>)
  endif()
endif()
add_dependencies(test_rounding idemperm_small)
target_compile_definitions(test_rounding PRIVATE FUSING_MODULE_PATH="$<TARGET_FILE:idemperm_small>")

# Defined everywhere, so that clang-tidy has its compile command.
idemperm_add_program(test_wasm EXCLUDE_FROM_ALL hosts/test_wasm.c)
if(EMSCRIPTEN)
  add_test(NAME hosts/wasm COMMAND test_wasm)
  # Every test has the whole amalgamation and loads nothing, so the libraries need not be compiled.
  set_property(TARGET idemperm_small PROPERTY SOURCES $<TARGET_OBJECTS:idemperm_wasm>)
  set_property(TARGET test_tree PROPERTY LINK_LIBRARIES idemperm_support)
endif()

# The rest use the system's SQLite, whatever this build was given.
if(NOT CMAKE_CROSSCOMPILING AND NOT IDEMPERM_SQLITE_DIR)
  add_subdirectory(sql)
  add_subdirectory(docs)
  if(NOT CMAKE_C_FLAGS MATCHES "sanitize|coverage")
    add_subdirectory(hosts)
    add_subdirectory(package)
  endif()
endif()
