# What puts idemperm into hosts that cannot load a module. Neither is built unless asked for.

add_library(idemperm_wasm OBJECT EXCLUDE_FROM_ALL bindings/wasm/sqlite3_wasm_extra_init.c)
idemperm_set_warnings(idemperm_wasm)
target_include_directories(idemperm_wasm SYSTEM PRIVATE
  "${PROJECT_BINARY_DIR}/amalgamation" "${IDEMPERM_SQLITE_INCLUDE_DIR}")
add_dependencies(idemperm_wasm amalgamation)

if(CMAKE_SYSTEM_NAME STREQUAL "Linux")
  add_library(idemperm_preload MODULE EXCLUDE_FROM_ALL bindings/dqlite/preload.c)
  idemperm_configure_sources(idemperm_preload)
  target_link_libraries(idemperm_preload PRIVATE idemperm_static sqlite3)
  set_target_properties(idemperm_preload PROPERTIES PREFIX "")
endif()
