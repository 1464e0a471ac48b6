idemperm_add_program(bench_sql sql.c race.c jobs.c floor.c tables.c duckdb.c measure.c)
target_link_libraries(bench_sql PRIVATE ${CMAKE_DL_LIBS})
idemperm_add_program(bench_ranking ranking.c redis.c measure.c)
idemperm_add_program(bench_arrays arrays.c measure.c)
foreach(target bench_sql bench_ranking bench_arrays)
  target_compile_definitions(${target} PRIVATE _GNU_SOURCE)
endforeach()

# The peers are optional: std::sort needs a C++ compiler, and vqsort needs Highway too.
include(CheckLanguage)
check_language(CXX)
if(CMAKE_CXX_COMPILER)
  enable_language(CXX)
  target_sources(bench_arrays PRIVATE peers.cc)
  target_compile_definitions(bench_arrays PRIVATE HAVE_STD_SORT)
  find_library(IDEMPERM_HWY_LIBRARY hwy)
  find_library(IDEMPERM_HWY_CONTRIB_LIBRARY hwy_contrib)
  if(IDEMPERM_HWY_LIBRARY AND IDEMPERM_HWY_CONTRIB_LIBRARY)
    target_compile_definitions(bench_arrays PRIVATE HAVE_VQSORT)
    target_link_libraries(bench_arrays PRIVATE
      ${IDEMPERM_HWY_CONTRIB_LIBRARY} ${IDEMPERM_HWY_LIBRARY})
  endif()
endif()

# Tiny runs, for the benchmark's own checks of every contender's result.
add_test(NAME bench/sql COMMAND bench_sql 1 jobs 20000)
add_test(NAME bench/ranking COMMAND bench_ranking 2000)
add_test(NAME bench/arrays COMMAND bench_arrays 1 30)
