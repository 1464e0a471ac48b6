add_test(NAME package/layers COMMAND ${CMAKE_COMMAND} "-DEXT=${PROJECT_SOURCE_DIR}/ext"
         -P "${CMAKE_CURRENT_SOURCE_DIR}/layers.cmake")

find_program(IDEMPERM_GIT git)
if(NOT IDEMPERM_DPKG)
  idemperm_skip_test(package/linkage "a Debian-like system")
  idemperm_skip_test(package/install_page "a Debian-like system")
  return()
endif()

add_test(NAME package/linkage COMMAND ${CMAKE_COMMAND} "-DMODULE=$<TARGET_FILE:idemperm>"
         "-DOBJDUMP=${CMAKE_OBJDUMP}" "-DNM=${CMAKE_NM}" -P "${CMAKE_CURRENT_SOURCE_DIR}/linkage.cmake")

if(IDEMPERM_GIT)
  idemperm_add_shell_test(package/install_page "${CMAKE_CURRENT_SOURCE_DIR}/install_page.cmake"
                          "-DSOURCE=${PROJECT_SOURCE_DIR}")
  set_tests_properties(package/install_page PROPERTIES COST 100) # the longest, and so the first to start
else()
  idemperm_skip_test(package/install_page git)
endif()
