# Runs SCRIPT in DIRECTORY, and compares what it prints with the file EXPECTED.
# With IDEMPERM_RECORD set in the environment, it writes that file instead, for review.
include("${CMAKE_CURRENT_LIST_DIR}/shell.cmake")

run_shell("${SCRIPT}" "${DIRECTORY}" output)
if(DEFINED ENV{IDEMPERM_RECORD})
  normalize_output(output)
  string(SUBSTRING "${output}" 1 -1 output)
  file(WRITE "${EXPECTED}" "${output}")
  message(FATAL_ERROR "recorded ${EXPECTED}; review it, then run the test again")
endif()
file(READ "${EXPECTED}" expected)
expect_output("${SCRIPT}" "${output}" "${expected}")
