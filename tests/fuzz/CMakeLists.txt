# The tests run each target briefly, from a fixed seed. For a long run, call one with -max_total_time.
function(idemperm_add_fuzzer name runs)
  add_executable(fuzz_${name} ${name}.c fuzz.c)
  idemperm_set_warnings(fuzz_${name})
  target_link_libraries(fuzz_${name} PRIVATE idemperm_static idemperm_support -fsanitize=fuzzer)
  add_test(NAME fuzz/${name} COMMAND fuzz_${name} -seed=1 -runs=${runs} -max_len=200 -timeout=20
           -dict=${CMAKE_CURRENT_SOURCE_DIR}/words.dict)
endfunction()

foreach(name json packed order condition paper)
  idemperm_add_fuzzer(${name} 30000)
endforeach()
idemperm_add_fuzzer(columns 3000)
idemperm_add_fuzzer(figures 200000)
target_compile_definitions(fuzz_figures PRIVATE SQLITE_CORE)
idemperm_add_fuzzer(nodes 1000)

# These copies take the place of the library's, so that a few rows make a deep tree of tiny nodes.
target_sources(fuzz_nodes PRIVATE "${PROJECT_SOURCE_DIR}/ext/ranking/store/shadow.c"
                                  "${PROJECT_SOURCE_DIR}/ext/ranking/write/commit.c")
target_compile_definitions(fuzz_nodes PRIVATE SQLITE_CORE IDEMP_NODE_BYTES=64)
