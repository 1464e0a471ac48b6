idemperm_add_host_library()

add_library(idemperm_support STATIC board.c db.c faults.c inputs.c nodes.c oracle.c paths.c schemas.c subjects.c)
idemperm_set_warnings(idemperm_support)
target_include_directories(idemperm_support PUBLIC .. "${PROJECT_SOURCE_DIR}/ext")
target_compile_definitions(idemperm_support PUBLIC
  _POSIX_C_SOURCE=200809L _DARWIN_C_SOURCE MODULE_PATH="$<TARGET_FILE:idemperm>")
target_link_libraries(idemperm_support PUBLIC idemperm_sqlite m)
if(NOT EMSCRIPTEN)
  add_dependencies(idemperm_support idemperm)
endif()

# An executable that can use support/, and the engine's own functions.
function(idemperm_add_program target)
  if(EMSCRIPTEN)
    add_executable(${target} ${ARGN} $<TARGET_OBJECTS:idemperm_wasm>)
  else()
    add_executable(${target} ${ARGN} $<TARGET_OBJECTS:idemperm_engine>)
  endif()
  idemperm_set_warnings(${target})
  target_link_libraries(${target} PRIVATE idemperm_support)
endfunction()
