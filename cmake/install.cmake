# The install rules. Every installed file finds the others from its own place, so that the prefix
# can be chosen at install time and moved afterwards.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

install(DIRECTORY include/ TYPE INCLUDE)
install(PROGRAMS "${built}/${soname}" TYPE LIB)
install(FILES "${built}/libsocbs.so" "${built}/libsocbs.a" TYPE LIB)
if(SOCBS_PROGRAM)
  install(PROGRAMS "${PROJECT_BINARY_DIR}/bin/socbs" TYPE BIN)
endif()
install(FILES LICENSE-APACHE LICENSE-MIT DESTINATION "${CMAKE_INSTALL_DATAROOTDIR}/doc/socbs")

set(staged "${PROJECT_BINARY_DIR}/package")
set(package_folder "${CMAKE_INSTALL_LIBDIR}/cmake/socbs")
configure_package_config_file(cmake/socbs-config.cmake.in "${staged}/socbs-config.cmake"
  INSTALL_DESTINATION "${package_folder}"
  PATH_VARS CMAKE_INSTALL_INCLUDEDIR CMAKE_INSTALL_LIBDIR
  NO_SET_AND_CHECK_MACRO)
write_basic_package_version_file("${staged}/socbs-config-version.cmake"
  COMPATIBILITY AnyNewerVersion)
install(FILES "${staged}/socbs-config.cmake" "${staged}/socbs-config-version.cmake"
  cmake/socbs-targets.cmake DESTINATION "${package_folder}")

function(socbs_install_pc pc_name pc_libs)
  cmake_path(RELATIVE_PATH CMAKE_INSTALL_PREFIX
    BASE_DIRECTORY "${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig" OUTPUT_VARIABLE pc_prefix)
  # Unlike joining strings, this leaves an absolute folder alone.
  cmake_path(APPEND pc_libdir "\${prefix}" "${CMAKE_INSTALL_LIBDIR}")
  cmake_path(APPEND pc_includedir "\${prefix}" "${CMAKE_INSTALL_INCLUDEDIR}")
  configure_file(cmake/socbs.pc.in "${staged}/${pc_name}.pc" @ONLY)
  install(FILES "${staged}/${pc_name}.pc" DESTINATION "${CMAKE_INSTALL_LIBDIR}/pkgconfig")
endfunction()

list(JOIN system_libraries " " pc_system_libraries)
socbs_install_pc(socbs "-L\${libdir} -lsocbs")
# Even after `pkg-config --static`, -lsocbs would find the shared library beside the archive.
socbs_install_pc(socbs-static "\${libdir}/libsocbs.a ${pc_system_libraries}")
