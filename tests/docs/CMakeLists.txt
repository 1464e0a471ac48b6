# The SQL examples of every page. hosts/ and package/ run the examples in other languages.
file(GLOB_RECURSE pages CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/docs/*.md")
list(APPEND pages "${PROJECT_SOURCE_DIR}/README.md")
foreach(page IN LISTS pages)
  file(STRINGS "${page}" examples REGEX "^```sql")
  if(examples)
    get_filename_component(name "${page}" NAME_WE)
    idemperm_add_shell_test(docs/${name} "${CMAKE_CURRENT_SOURCE_DIR}/run_sql.cmake" "-DPAGE=${page}")
  endif()
endforeach()

add_test(NAME docs/links COMMAND ${CMAKE_COMMAND} "-DPAGES=${pages}" -P "${CMAKE_CURRENT_SOURCE_DIR}/links.cmake")
