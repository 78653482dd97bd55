# The installed tree, which can be moved, and the Debian package.

include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

file(RELATIVE_PATH from_bin_to_lib ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
set_target_properties(ashlar_command PROPERTIES EXPORT_NAME command INSTALL_RPATH $ORIGIN/${from_bin_to_lib})
# For a deal.II outside the system's folders.
set_target_properties(ashlar ashlar_command PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)

install(TARGETS ashlar ashlar_command EXPORT ashlar INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY include/ashlar TYPE INCLUDE)
install(DIRECTORY prm apps DESTINATION ${CMAKE_INSTALL_DATADIR}/ashlar
        REGEX "/apps/(ashlar|CMakeLists\\.txt)$" EXCLUDE)
install(FILES README.md TYPE DOC)
install(DIRECTORY docs TYPE DOC)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/ashlar)
string(TOLOWER "${CMAKE_BUILD_TYPE}" build_type)
string(COMPARE EQUAL "${build_type}" debug ashlar_built_for_debug)
configure_file(cmake/ashlarConfig.cmake.in package/ashlarConfig.cmake @ONLY)
write_basic_package_version_file(package/ashlarConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(EXPORT ashlar NAMESPACE ashlar:: FILE ashlarTargets.cmake DESTINATION ${package_folder})
install(FILES cmake/dealii.cmake ${PROJECT_BINARY_DIR}/package/ashlarConfig.cmake
              ${PROJECT_BINARY_DIR}/package/ashlarConfigVersion.cmake
        DESTINATION ${package_folder})

# A package for this CPU alone would crash on others, so only a portable build has one.
if(NOT ASHLAR_NATIVE)
  set(CPACK_GENERATOR DEB)
  set(CPACK_PACKAGE_NAME ashlar)
  set(CPACK_PACKAGE_VERSION ${PROJECT_VERSION})
  set(CPACK_PACKAGE_DESCRIPTION_SUMMARY ${PROJECT_DESCRIPTION})
  set(CPACK_PACKAGE_CONTACT "The Ashlar project")
  set(CPACK_STRIP_FILES ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_DESCRIPTION "The ashlar command, the C++ library with its headers, and examples.")
  set(CPACK_DEBIAN_PACKAGE_SECTION science)
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  set(CPACK_DEBIAN_PACKAGE_DEPENDS "libdeal.ii-dev, openmpi-bin")
  set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "libopenblas0, g++, cmake")
  include(CPack)
endif()
