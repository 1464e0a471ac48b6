file(GLOB sources CONFIGURE_DEPENDS *.c)
foreach(source IN LISTS sources)
  get_filename_component(name "${source}" NAME_WE)
  idemperm_add_program(test_${name} "${source}")
  add_test(NAME unit/${name} COMMAND test_${name})
  set_tests_properties(unit/${name} PROPERTIES TIMEOUT 600)
endforeach()

target_link_libraries(test_hosts PRIVATE ${CMAKE_DL_LIBS})
foreach(name packed ranking_format)
  target_compile_definitions(test_${name} PRIVATE FIXTURES_DIR="${CMAKE_CURRENT_SOURCE_DIR}")
endforeach()

# An emulated program cannot use this system's locales.
if(NOT CMAKE_CROSSCOMPILING)
  execute_process(COMMAND ${CMAKE_COMMAND} -E env LC_ALL=de_DE.UTF-8 locale decimal_point
                  OUTPUT_VARIABLE decimal_point ERROR_QUIET)
  if(decimal_point MATCHES ",")
    add_test(NAME unit/decimal_comma COMMAND test_decimals de_DE.UTF-8)
  else()
    idemperm_skip_test(unit/decimal_comma "the locale de_DE.UTF-8")
  endif()
endif()

# The same source, in which a few rows reach most limits and thresholds, and make a deep tree in
# several batches. Its asserts are on in every build.
idemperm_add_module(idemperm_small)
target_compile_definitions(idemperm_small PRIVATE IDEMP_MAX_ROWS=1000 IDEMP_MAX_CELL_BYTES=50000
  IDEMP_NODE_BYTES=64 IDEMP_BATCH_BYTES=500 IDEMP_FULL_LOG_ROWS=600 IDEMP_PRUNE_MIN_ROWS=4
  IDEMP_IN_PLACE_MIN_ROWS=2)
target_compile_options(idemperm_small PRIVATE -UNDEBUG)
set_target_properties(idemperm_small PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
file(GLOB ranking_tests RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" CONFIGURE_DEPENDS ranking_*.c)
list(TRANSFORM ranking_tests REPLACE "\\.c$" "")
foreach(name differential limits ${ranking_tests})
  add_dependencies(test_${name} idemperm_small)
  target_compile_definitions(test_${name} PRIVATE SMALL_MODULE_PATH="$<TARGET_FILE:idemperm_small>")
endforeach()

target_compile_definitions(test_tree PRIVATE SQLITE_CORE)
file(GLOB tree_sources CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/ext/tree/*.c")
if(NOT EMSCRIPTEN)
  target_sources(test_tree PRIVATE ${tree_sources})
endif()
target_compile_options(test_tree PRIVATE -UNDEBUG)
target_link_libraries(test_tree PRIVATE idemperm_static idemperm_sqlite)

# This script writes a file, so it runs in the build's folder, unlike the rest of sql/.
if(NOT CMAKE_CROSSCOMPILING AND NOT IDEMPERM_SQLITE_DIR)
  set(scripts "${PROJECT_SOURCE_DIR}/tests/sql")
  idemperm_add_shell_test(sql/ranking_dump "${scripts}/run_script.cmake"
    "-DSCRIPT=${scripts}/ranking/dump.sql" "-DEXPECTED=${scripts}/ranking/dump.out"
    "-DDIRECTORY=${CMAKE_CURRENT_BINARY_DIR}")
endif()
