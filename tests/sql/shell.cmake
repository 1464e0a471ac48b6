# What the runners of SQL scripts and of the docs' examples share.

# Drops what differs between versions of the shell: padding, rules, and the framing of errors.
function(normalize_output variable)
  set(text "\n${${variable}}\n")
  string(REGEX REPLACE "\n[A-Za-z ]*[Ee]rror:? near line [0-9]+( of [^:\n]*)?: " "\nError: " text "${text}")
  string(REGEX REPLACE "(\nError: [^\n]*) \\([0-9]+\\)" "\\1" text "${text}")
  string(REGEX REPLACE "[ \r]*\n[ \n]*" "\n" text "${text}")
  string(REGEX REPLACE "\n---*( +-+)*\n|\n-( +-+)+\n" "\n" text "${text}")
  string(REGEX REPLACE " +" " " text "${text}")
  set(${variable} "${text}" PARENT_SCOPE)
endfunction()

function(expect_output what actual expected)
  normalize_output(actual)
  normalize_output(expected)
  if(NOT actual STREQUAL expected)
    message("---- expected${expected}---- actual${actual}----")
    message(FATAL_ERROR "${what} does not give the expected output")
  endif()
endfunction()

# Runs `script` in the shell SQLITE3 with MODULE loaded. Errors appear in `variable`, in sequence.
function(run_shell script directory variable)
  string(MD5 name "${script}")
  set(log "${CMAKE_CURRENT_BINARY_DIR}/${name}.log")
  if(PRELOAD)
    set(ENV{LD_PRELOAD} "${PRELOAD}")
  endif()
  execute_process(
    COMMAND "${SQLITE3}" -batch -init /dev/null -header -column -nullvalue NULL
            -cmd ".load '${MODULE}'" :memory:
    INPUT_FILE "${script}" OUTPUT_FILE "${log}" ERROR_FILE "${log}"
    WORKING_DIRECTORY "${directory}" RESULT_VARIABLE status)
  file(READ "${log}" output)
  if(NOT status MATCHES "^[01]$")
    message(FATAL_ERROR "the shell ended with: ${status}\n${output}")
  endif()
  set(${variable} "${output}" PARENT_SCOPE)
endfunction()
