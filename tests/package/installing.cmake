# What the tests of the Python and Node packages share. They work in `scratch`, outside the
# checkout, on the packages that .ci/release left in `dist`.
include("${CMAKE_CURRENT_LIST_DIR}/../docs/examples.cmake")

set(here "${CMAKE_CURRENT_LIST_DIR}")
get_filename_component(source "${here}/../.." ABSOLUTE)
set(dist "${source}/dist")
set(install_page "${source}/docs/install.md")
file(STRINGS "${source}/ext/idemperm.h" version REGEX "define IDEMP_VERSION")
string(REGEX MATCH "[0-9.]+" version "${version}")
execute_process(COMMAND mktemp -d OUTPUT_VARIABLE scratch OUTPUT_STRIP_TRAILING_WHITESPACE
                COMMAND_ERROR_IS_FATAL ANY)

# Sets `directory` to a new, empty folder.
macro(enter name)
  message(STATUS "${name}")
  string(MAKE_C_IDENTIFIER "${name}" directory)
  set(directory "${scratch}/${directory}")
  file(MAKE_DIRECTORY "${directory}")
endmacro()

# Commits the working tree to a repository of its own, and gives its URL as $IDEMPERM_URL.
function(make_repository)
  set(directory "${source}")
  must_run(git ls-files --cached --others --exclude-standard)
  file(WRITE "${scratch}/files" "${output}")
  must_run(tar -cf "${scratch}/files.tar" --ignore-failed-read -T "${scratch}/files")
  set(directory "${scratch}/repository")
  file(ARCHIVE_EXTRACT INPUT "${scratch}/files.tar" DESTINATION "${directory}")
  must_run(git init --initial-branch=main)
  must_run(git add .)
  must_run(git -c user.name=test -c user.email= commit -m copy)
  set(ENV{IDEMPERM_URL} "file://${directory}")
endfunction()

function(follow_commands heading)
  find_example("${install_page}" "${heading}" sh)
  file(WRITE "${scratch}/commands.sh" "${code}")
  must_run(sh -e "${scratch}/commands.sh")
endfunction()

function(expect_example path heading language file interpreter)
  find_example("${path}" "${heading}" ${language})
  file(WRITE "${directory}/${file}" "${code}")
  must_run("${interpreter}" "${file}")
  expect_output("${heading}" "${output}" "${printed}")
endfunction()

# The command must fail, and say something that matches `pattern`.
function(must_fail pattern)
  execute_process(COMMAND ${ARGN} WORKING_DIRECTORY "${directory}" RESULT_VARIABLE status
                  OUTPUT_VARIABLE output ERROR_VARIABLE output)
  if(status EQUAL 0 OR NOT output MATCHES "${pattern}")
    message(FATAL_ERROR "${ARGN} ended with ${status}, and was to fail with '${pattern}'\n${output}")
  endif()
endfunction()

# The command, which builds the module, must say what is missing when CMake or SQLite is.
function(expect_advice)
  must_fail("cmake was not found.*libsqlite3-dev" ${CMAKE_COMMAND} -E env "PATH=${scratch}/nowhere" ${ARGN})
  must_fail("sqlite3ext.h was not found.*libsqlite3-dev"
            ${CMAKE_COMMAND} -E env "IDEMPERM_SQLITE_DIR=${scratch}/nowhere" ${ARGN})
endfunction()
