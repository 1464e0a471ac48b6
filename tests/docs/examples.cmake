# Reads the examples in a Markdown page. An example is a fenced block, and a `text` block straight
# after it is what it prints.
include("${CMAKE_CURRENT_LIST_DIR}/../sql/shell.cmake")

# Takes the first example in `language` off the front of the variable `page`. Sets `code`, which is
# empty if there is none, and `printed`.
function(take_example language)
  set(code "" PARENT_SCOPE)
  set(printed "" PARENT_SCOPE)
  set(block "(([^`]|`[^`]|``[^`])*)```\n")
  string(FIND "${page}" "\n```${language}\n" start)
  if(start EQUAL -1)
    return()
  endif()
  string(SUBSTRING "${page}" ${start} -1 page)
  string(REGEX MATCH "^\n```${language}\n${block}(```text\n${block})?" example "${page}")
  set(code "${CMAKE_MATCH_1}" PARENT_SCOPE)
  set(printed "${CMAKE_MATCH_4}" PARENT_SCOPE)
  string(LENGTH "${example}" length)
  math(EXPR length "${length} - 1")
  string(SUBSTRING "${page}" ${length} -1 page)
  set(page "${page}" PARENT_SCOPE)
endfunction()

# Sets `code` and `printed` from the first example in `language` under a heading of the page.
macro(find_example path heading language)
  file(READ "${path}" page)
  string(FIND "${page}" "# ${heading}\n" heading_start)
  if(heading_start EQUAL -1)
    message(FATAL_ERROR "${path} has no heading ${heading}")
  endif()
  string(SUBSTRING "${page}" ${heading_start} -1 page)
  take_example(${language})
  if(code STREQUAL "")
    message(FATAL_ERROR "${path} has no ${language} example under ${heading}")
  endif()
endmacro()

# Sets `directory` to a stand-in for the project's root, with sql/ and with MODULE in build/.
function(enter_root name)
  set(root "${CMAKE_CURRENT_BINARY_DIR}/${name}.root")
  file(REMOVE_RECURSE "${root}")
  file(COPY "${CMAKE_CURRENT_FUNCTION_LIST_DIR}/../../sql" DESTINATION "${root}")
  file(COPY "${MODULE}" DESTINATION "${root}/build")
  get_filename_component(file "${MODULE}" NAME)
  set(MODULE "${root}/build/${file}" PARENT_SCOPE)
  set(directory "${root}" PARENT_SCOPE)
endfunction()

# Runs a command in the variable `directory`, and sets `output`. It must succeed.
function(must_run)
  execute_process(COMMAND ${ARGN} WORKING_DIRECTORY "${directory}" RESULT_VARIABLE status
                  OUTPUT_VARIABLE output ERROR_VARIABLE errors)
  if(NOT status EQUAL 0)
    message(FATAL_ERROR "${ARGN} ended with ${status}\n${output}${errors}")
  endif()
  set(output "${output}" PARENT_SCOPE)
endfunction()
