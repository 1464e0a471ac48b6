# The module in real hosts: each one's own test, and its example from the install page.
function(idemperm_add_host_tests heading language interpreter script)
  add_test(NAME hosts/${heading} COMMAND "${interpreter}" "${CMAKE_CURRENT_SOURCE_DIR}/${script}")
  add_test(NAME docs/${heading} COMMAND ${CMAKE_COMMAND} "-DHEADING=From ${heading}" -DLANGUAGE=${language}
           "-DINTERPRETER=${interpreter}" "-DMODULE=$<TARGET_FILE:idemperm>"
           "-DPAGE=${PROJECT_SOURCE_DIR}/docs/install.md"
           -P "${PROJECT_SOURCE_DIR}/tests/docs/run_host.cmake")
  set(environment "IDEMPERM_MODULE=$<TARGET_FILE:idemperm>" ${ARGN})
  set_tests_properties(hosts/${heading} docs/${heading} PROPERTIES ENVIRONMENT "${environment}")
endfunction()

foreach(candidate python3 /usr/bin/python3)
  execute_process(COMMAND ${candidate} -c "import sqlite3; sqlite3.Connection.enable_load_extension"
                  RESULT_VARIABLE status OUTPUT_QUIET ERROR_QUIET)
  if(status EQUAL 0 AND NOT python)
    set(python ${candidate})
  endif()
endforeach()
if(python)
  idemperm_add_host_tests(Python python ${python} test_python.py "SQLITE3=${IDEMPERM_SQLITE_SHELL}")
else()
  idemperm_skip_test(hosts/Python "a python3 that can load extensions")
endif()

find_program(IDEMPERM_REDIS_SERVER redis-server)
if(python AND IDEMPERM_REDIS_SERVER)
  add_test(NAME hosts/Redis COMMAND ${python} "${CMAKE_CURRENT_SOURCE_DIR}/test_redis.py")
  set_tests_properties(hosts/Redis PROPERTIES TIMEOUT 60 ENVIRONMENT
    "IDEMPERM_MODULE=$<TARGET_FILE:idemperm>;REDIS_SERVER=${IDEMPERM_REDIS_SERVER}")
else()
  idemperm_skip_test(hosts/Redis "redis-server, and a python3 that can load extensions")
endif()

find_program(IDEMPERM_NODE node)
set(node_modules "${PROJECT_SOURCE_DIR}/.cache/node/node_modules")
# better-sqlite3 opens a database only in the Node that it was built for.
execute_process(COMMAND "${IDEMPERM_NODE}" -e "require(process.argv[1])()" "${node_modules}/better-sqlite3"
                RESULT_VARIABLE status OUTPUT_QUIET ERROR_QUIET)
if(status EQUAL 0)
  idemperm_add_host_tests(Node js "${IDEMPERM_NODE}" test_node.js "NODE_PATH=${node_modules}")
else()
  idemperm_skip_test(hosts/Node "Node and better-sqlite3 (run tests/fetch-hosts node)")
endif()
