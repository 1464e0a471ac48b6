# Each script here, and each recipe in the project's sql/, runs in the real shell.

function(idemperm_add_script_test name script expected)
  idemperm_add_shell_test(${name} "${CMAKE_CURRENT_SOURCE_DIR}/run_script.cmake"
    "-DSCRIPT=${script}" "-DEXPECTED=${CMAKE_CURRENT_SOURCE_DIR}/${expected}"
    "-DDIRECTORY=${PROJECT_SOURCE_DIR}")
endfunction()

file(GLOB scripts CONFIGURE_DEPENDS *.sql)
foreach(script IN LISTS scripts)
  get_filename_component(name "${script}" NAME_WE)
  idemperm_add_script_test(sql/${name} "${script}" ${name}.out)
endforeach()

file(GLOB recipes CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/sql/*.sql")
foreach(recipe IN LISTS recipes)
  get_filename_component(name "${recipe}" NAME_WE)
  idemperm_add_script_test(recipes/${name} "${recipe}" recipes/${name}.out)
endforeach()
