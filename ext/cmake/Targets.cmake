# The loadable module, and the static library for C callers and for linking into a program.

file(GLOB IDEMPERM_ENGINE_SOURCES CONFIGURE_DEPENDS ext/core/*.c ext/sort/*.c)
file(GLOB_RECURSE IDEMPERM_SQL_SOURCES CONFIGURE_DEPENDS ext/*.c)
list(REMOVE_ITEM IDEMPERM_SQL_SOURCES ${IDEMPERM_ENGINE_SOURCES})

function(idemperm_set_warnings target)
  if(CMAKE_C_COMPILER_ID MATCHES "GNU|Clang")
    target_compile_options(${target} PRIVATE
      -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wvla -Wundef -Wformat=2
      $<$<COMPILE_LANGUAGE:C>:-Wstrict-prototypes -Wmissing-prototypes>
      $<$<BOOL:${IDEMPERM_WERROR}>:-Werror>)
  endif()
  if(MINGW) # whose isnan and isinf pass a double as a float, in a branch that is not taken
    target_compile_options(${target} PRIVATE -Wno-float-conversion)
  endif()
endfunction()

function(idemperm_configure_sources target)
  idemperm_set_warnings(${target})
  target_include_directories(${target} PRIVATE "${PROJECT_SOURCE_DIR}/ext")
  target_include_directories(${target} SYSTEM PRIVATE
    ${IDEMPERM_SQLITE_WRAPPER_DIR} "${IDEMPERM_SQLITE_INCLUDE_DIR}")
  if(CMAKE_C_COMPILER_ID STREQUAL "MSVC") # which has <stdatomic.h> only on request
    target_compile_options(${target} PRIVATE /experimental:c11atomics)
  endif()
  # x87 rounds a quotient twice, and so would differ from every other processor in the last bit.
  if(CMAKE_SIZEOF_VOID_P EQUAL 4 AND CMAKE_SYSTEM_PROCESSOR MATCHES "^(i.86|x86_64)$" AND NOT MSVC)
    target_compile_options(${target} PRIVATE -msse2 -mfpmath=sse)
  endif()
  set_target_properties(${target} PROPERTIES C_VISIBILITY_PRESET hidden)
endfunction()

# core/ and sort/ know nothing of SQLite, so both products share their objects.
add_library(idemperm_engine OBJECT ${IDEMPERM_ENGINE_SOURCES})
idemperm_configure_sources(idemperm_engine)

function(idemperm_add_module target)
  add_library(${target} MODULE ${IDEMPERM_SQL_SOURCES} $<TARGET_OBJECTS:idemperm_engine>)
  idemperm_configure_sources(${target})
  set_target_properties(${target} PROPERTIES PREFIX "")
  if(APPLE)
    # CMake would end a module's name in .so, but SQLite looks for .dylib.
    set_target_properties(${target} PROPERTIES SUFFIX .dylib)
  elseif(MINGW)
    target_link_options(${target} PRIVATE -static-libgcc)
  endif()
endfunction()

idemperm_add_module(idemperm)

add_library(idemperm_static STATIC ${IDEMPERM_SQL_SOURCES} $<TARGET_OBJECTS:idemperm_engine>)
idemperm_configure_sources(idemperm_static)
target_compile_definitions(idemperm_static PRIVATE SQLITE_CORE)
target_include_directories(idemperm_static INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/ext>)
set_target_properties(idemperm_static PROPERTIES
  OUTPUT_NAME idemperm EXPORT_NAME static EXPORT_COMPILE_COMMANDS OFF)

add_library(idemperm::static ALIAS idemperm_static)
add_library(idemperm::module ALIAS idemperm)
set_target_properties(idemperm PROPERTIES EXPORT_NAME module)
