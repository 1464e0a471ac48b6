# Follows docs/install.md and docs/c-api.md in a copy of SOURCE outside the checkout, and runs a
# query from each thing that they make. The copy is deleted before the packages are tried.
include("${CMAKE_CURRENT_LIST_DIR}/../docs/examples.cmake")

set(install_page "${SOURCE}/docs/install.md")
set(c_page "${SOURCE}/docs/c-api.md")
execute_process(COMMAND mktemp -d OUTPUT_VARIABLE scratch OUTPUT_STRIP_TRAILING_WHITESPACE
                COMMAND_ERROR_IS_FATAL ANY)
set(copy "${scratch}/copy")
set(ENV{HOME} "${scratch}/home")

function(follow_commands heading)
  find_example("${install_page}" "${heading}" sh)
  set(directory "${copy}")
  file(WRITE "${scratch}/commands.sh" "${code}")
  must_run(sh -e "${scratch}/commands.sh")
endfunction()

function(expect_module_under folder)
  file(GLOB_RECURSE module "${folder}/idemperm.so")
  set(directory "${scratch}")
  must_run("${SQLITE3}" -init /dev/null :memory: ".load '${module}'"
           "SELECT id FROM idemp_rank('[30,10,20]')")
  expect_output("${module}" "${output}" "2\n3\n1")
endfunction()

# Builds a page's CMake example, with the C example under `c_heading` as its main.c.
function(expect_consumer path cmake_heading c_heading)
  string(MAKE_C_IDENTIFIER "${cmake_heading}" name)
  set(directory "${scratch}/${name}")
  find_example("${path}" "${cmake_heading}" cmake)
  file(WRITE "${directory}/CMakeLists.txt" "${code}")
  find_example("${path}" "${c_heading}" c)
  file(WRITE "${directory}/main.c" "${code}")
  must_run(${CMAKE_COMMAND} -S . -B build ${ARGN})
  must_run(${CMAKE_COMMAND} --build build --target example)
  must_run(build/example)
  expect_output("${cmake_heading}" "${output}" "${printed}")
endfunction()

function(unpack pattern folder)
  file(GLOB package "${copy}/build/${pattern}")
  set(directory "${scratch}/${folder}")
  file(MAKE_DIRECTORY "${directory}")
  list(TRANSFORM ARGN REPLACE "^PACKAGE$" "${package}")
  must_run(${ARGN})
endfunction()

file(COPY "${SOURCE}/CMakeLists.txt" "${SOURCE}/LICENSE" "${SOURCE}/ext" DESTINATION "${copy}")
set(directory "${copy}")
must_run(git init --initial-branch=main)
must_run(git add .)
must_run(git -c user.name=test -c user.email= commit -m copy)
expect_consumer("${install_page}" "With FetchContent" "Static linking" "-DIDEMPERM_URL=file://${copy}")

follow_commands("Build and install")
follow_commands("Packages")
unpack(*.tar.gz tgz ${CMAKE_COMMAND} -E tar xf PACKAGE)
unpack(*.deb deb dpkg-deb --extract PACKAGE .)

find_example("${install_page}" "Static linking" c)
file(WRITE "${copy}/main.c" "${code}")
follow_commands("From the amalgamation")
must_run(./example)
expect_output("the static amalgamation" "${output}" "${printed}")
file(COPY "${copy}/idemperm.so" DESTINATION "${scratch}/amalgamated")

file(REMOVE_RECURSE "${copy}")
foreach(folder home tgz deb amalgamated)
  expect_module_under("${scratch}/${folder}")
endforeach()
file(GLOB prefix "${scratch}/tgz/*")
expect_consumer("${c_page}" "With an installed package" "Sorting and ranking"
                "-DCMAKE_PREFIX_PATH=${prefix}")
file(REMOVE_RECURSE "${scratch}")
