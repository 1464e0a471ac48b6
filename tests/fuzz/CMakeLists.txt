# The tests run each target briefly, from a fixed seed. For a long run, call one with -max_total_time.
foreach(name json packed order paper)
  add_executable(fuzz_${name} ${name}.c fuzz.c)
  idemperm_set_warnings(fuzz_${name})
  target_link_libraries(fuzz_${name} PRIVATE idemperm_static idemperm_support -fsanitize=fuzzer)
  add_test(NAME fuzz/${name} COMMAND fuzz_${name} -seed=1 -runs=30000 -max_len=200 -timeout=20
           -dict=${CMAKE_CURRENT_SOURCE_DIR}/words.dict)
endforeach()
