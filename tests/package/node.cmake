# Installs the Node package in each way, and tests it there with each runtime and driver.
cmake_minimum_required(VERSION 3.21)
include("${CMAKE_CURRENT_LIST_DIR}/installing.cmake")

set(ENV{npm_config_offline} true)
set(ENV{npm_config_cache} "${scratch}/cache")
set(tools "${source}/.cache/js/node_modules")
set(for_this_node "${source}/.cache/node/node_modules")
set(tarball "${dist}/idemperm-${version}.tgz")
find_program(node node REQUIRED)

# The drivers are found beside each project's folder, and idemperm only inside it.
function(offer modules)
  file(MAKE_DIRECTORY "${scratch}/node_modules")
  foreach(name IN LISTS ARGN)
    file(CREATE_LINK "${modules}/${name}" "${scratch}/node_modules/${name}" SYMBOLIC)
  endforeach()
endfunction()

macro(enter_project name)
  enter("${name}")
  file(WRITE "${directory}/package.json" "{}")
  file(COPY "${here}/node_api.mjs" "${here}/node_types.mts" DESTINATION "${directory}")
endmacro()

# Tests these drivers in one process. All but the first need a copy of the module, until it ends.
function(test_drivers runtime)
  file(MAKE_DIRECTORY "${directory}/tmp")
  must_run(${CMAKE_COMMAND} -E env "TMPDIR=${directory}/tmp" "${runtime}" node_api.mjs ${ARGN})
  file(GLOB left "${directory}/tmp/idemperm*")
  expect_output("the list of copies left" "${left}" "")
endfunction()

offer("${tools}" libsql @types)
offer("${for_this_node}" better-sqlite3)

enter_project("npm, from git")
make_repository()
follow_commands(Node)
expect_example(Node js example.mjs "${node}")
test_drivers("${node}" better-sqlite3)

enter_project("npm, with no binary")
must_run(npm install --ignore-scripts "${tarball}")
file(REMOVE_RECURSE "${directory}/node_modules/idemperm/bindings/node/binaries")
set(build "${directory}/node_modules/idemperm/bindings/node/build.js")
must_fail("To build it, run: node \"${build}\"" "${node}" node_api.mjs better-sqlite3)
expect_advice("${node}" "${build}")
must_run("${node}" "${build}")
test_drivers("${node}" better-sqlite3)

enter_project("npm, from the tarball and with no compiler")
set(ENV{CC} false)
must_run(npm install "${tarball}")
test_drivers("${node}" better-sqlite3 libsql)
test_drivers("${node}" libsql better-sqlite3)
test_drivers("${tools}/.bin/bun" bun:sqlite libsql)
offer("${tools}" better-sqlite3)
test_drivers("${tools}/.bin/node" node:sqlite better-sqlite3 libsql)
test_drivers("${tools}/.bin/node" better-sqlite3 node:sqlite)
configure_file("${here}/node_types.mts" "${directory}/node_types.cts" COPYONLY)
must_run("${tools}/.bin/tsc" --strict --noEmit --module nodenext --types node node_types.mts node_types.cts)

file(REMOVE_RECURSE "${scratch}")
