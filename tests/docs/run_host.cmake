# Runs the example in LANGUAGE under HEADING of PAGE with INTERPRETER.
include("${CMAKE_CURRENT_LIST_DIR}/examples.cmake")

find_example("${PAGE}" "${HEADING}" ${LANGUAGE})
file(WRITE "${CMAKE_CURRENT_BINARY_DIR}/example.${LANGUAGE}" "${code}")
enter_root(${LANGUAGE})
must_run("${INTERPRETER}" "${CMAKE_CURRENT_BINARY_DIR}/example.${LANGUAGE}")
expect_output("${HEADING}" "${output}" "${printed}")
