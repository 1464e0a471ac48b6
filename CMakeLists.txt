cmake_minimum_required(VERSION 3.21)

file(STRINGS ext/idemperm.h version_line REGEX "define IDEMP_VERSION")
string(REGEX MATCH "[0-9.]+" version "${version_line}")
project(idemperm VERSION ${version} LANGUAGES C
        DESCRIPTION "Fast sorting and ranking of numbers, dates and text for SQLite")

option(BUILD_TESTING "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(IDEMPERM_BENCHMARK "Build the benchmark" OFF)
option(IDEMPERM_FUZZ "Build the libFuzzer targets (needs Clang)" OFF)
option(IDEMPERM_WERROR "Treat compiler warnings as errors" OFF)
set(IDEMPERM_SQLITE_DIR "" CACHE PATH
    "A folder with SQLite's amalgamation, to build and test against instead of the system's")
set(IDEMPERM_SQLITE_FLAGS "" CACHE STRING "Extra compiler options for that amalgamation")

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "The build type" FORCE)
endif()

set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)

include(ext/cmake/SQLite.cmake)
include(ext/cmake/Targets.cmake)

if(PROJECT_IS_TOP_LEVEL)
  include(ext/cmake/Install.cmake)
  include(bindings/Embedding.cmake OPTIONAL) # which the Python and Node packages leave out
  find_program(IDEMPERM_SQLITE_SHELL sqlite3)
  if(IDEMPERM_SQLITE_SHELL)
    set(shell "${IDEMPERM_SQLITE_SHELL}")
  else()
    set(shell sqlite3)
  endif()
  add_custom_target(demo
    COMMAND ${shell} -bail :memory: ".load '$<TARGET_FILE:idemperm>'" ".read sql/demo.sql"
    DEPENDS idemperm WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}" VERBATIM USES_TERMINAL)
endif()

if(BUILD_TESTING OR IDEMPERM_BENCHMARK OR IDEMPERM_FUZZ)
  enable_testing()
  add_subdirectory(tests/support)
endif()
if(BUILD_TESTING)
  add_subdirectory(tests)
endif()
if(IDEMPERM_BENCHMARK)
  add_subdirectory(tests/bench)
endif()
if(IDEMPERM_FUZZ)
  add_subdirectory(tests/fuzz)
endif()
