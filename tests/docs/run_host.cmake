# Runs the example in LANGUAGE under HEADING of PAGE with INTERPRETER, in the module's folder.
include("${CMAKE_CURRENT_LIST_DIR}/examples.cmake")

find_example("${PAGE}" "${HEADING}" ${LANGUAGE})
file(WRITE "${CMAKE_CURRENT_BINARY_DIR}/example.${LANGUAGE}" "${code}")
get_filename_component(directory "${MODULE}" DIRECTORY)
must_run("${INTERPRETER}" "${CMAKE_CURRENT_BINARY_DIR}/example.${LANGUAGE}")
expect_output("${HEADING}" "${output}" "${printed}")
