# cmake --install, CPack, and the one-file amalgamation.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

set(package_directory "${CMAKE_INSTALL_LIBDIR}/cmake/idemperm")
install(TARGETS idemperm idemperm_static EXPORT idemperm
        INCLUDES DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}"
        LIBRARY DESTINATION "${CMAKE_INSTALL_LIBDIR}")
install(FILES ext/idemperm.h TYPE INCLUDE)
install(FILES LICENSE TYPE DOC)
install(EXPORT idemperm NAMESPACE idemperm:: FILE idempermConfig.cmake
        DESTINATION "${package_directory}")
write_basic_package_version_file(idempermConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES "${PROJECT_BINARY_DIR}/idempermConfigVersion.cmake"
        DESTINATION "${package_directory}")

set(amalgamation "${PROJECT_BINARY_DIR}/amalgamation")
file(GLOB_RECURSE amalgamated CONFIGURE_DEPENDS ext/*)
add_custom_command(OUTPUT "${amalgamation}/idemperm.c"
  COMMAND ${CMAKE_COMMAND} "-DEXT=${PROJECT_SOURCE_DIR}/ext" "-DVERSION=${PROJECT_VERSION}"
          "-DOUT=${amalgamation}" -P "${CMAKE_CURRENT_LIST_DIR}/Amalgamate.cmake"
  DEPENDS ${amalgamated} LICENSE VERBATIM)
add_custom_target(amalgamation DEPENDS "${amalgamation}/idemperm.c")

set(CPACK_GENERATOR TGZ)
find_program(IDEMPERM_DPKG dpkg)
if(IDEMPERM_DPKG)
  list(APPEND CPACK_GENERATOR DEB)
endif()
set(CPACK_PACKAGE_CONTACT "The idemperm contributors")
set(CPACK_PACKAGE_VENDOR "${CPACK_PACKAGE_CONTACT}")
set(CPACK_PACKAGE_FILE_NAME
    "idemperm-${PROJECT_VERSION}-${CMAKE_SYSTEM_NAME}-${CMAKE_SYSTEM_PROCESSOR}")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_DEPENDS libc6)
set(CPACK_DEBIAN_PACKAGE_SECTION database)
include(CPack)
