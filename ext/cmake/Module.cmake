# Builds only the loadable module, in the folder BUILD, and leaves it in OUT. pip and npm run this.
cmake_minimum_required(VERSION 3.21)

cmake_host_system_information(RESULT cores QUERY NUMBER_OF_LOGICAL_CORES)
execute_process(
  COMMAND ${CMAKE_COMMAND} -S "${CMAKE_CURRENT_LIST_DIR}/../.." -B "${BUILD}" -DBUILD_TESTING=OFF
          -DCMAKE_BUILD_TYPE=Release "-DCMAKE_LIBRARY_OUTPUT_DIRECTORY_RELEASE=${OUT}"
          "-DIDEMPERM_SQLITE_DIR=$ENV{IDEMPERM_SQLITE_DIR}"
  COMMAND_ERROR_IS_FATAL ANY)
execute_process(
  COMMAND ${CMAKE_COMMAND} --build "${BUILD}" --config Release --target idemperm --parallel ${cores}
  COMMAND_ERROR_IS_FATAL ANY)
