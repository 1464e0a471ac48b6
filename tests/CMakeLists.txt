# unit/ needs only the C compiler and SQLite's library. What needs more is skipped, by name, without it.

function(idemperm_skip_test name missing)
  add_test(NAME ${name} COMMAND ${CMAKE_COMMAND} -E echo "skipped: needs ${missing}")
  set_tests_properties(${name} PROPERTIES SKIP_REGULAR_EXPRESSION "skipped")
  message(STATUS "Test ${name} will be skipped: it needs ${missing}")
endfunction()

add_subdirectory(unit)
