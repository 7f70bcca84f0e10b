include(CMakePackageConfigHelpers)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/pmsm_synth)
set(motors_folder ${CMAKE_INSTALL_DATADIR}/pmsm-synth/motors)

install(TARGETS pmsm-synth EXPORT pmsm_synthProgram)
install(TARGETS pmsm_synth EXPORT pmsm_synthLibrary)
install(DIRECTORY include/ TYPE INCLUDE)
install(DIRECTORY motors/ DESTINATION ${motors_folder})
install(DIRECTORY docs DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/pmsm-synth)
install(FILES README.md DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/pmsm-synth)

foreach(part Program Library)
  install(EXPORT pmsm_synth${part} NAMESPACE pmsm_synth:: DESTINATION ${package_folder})
endforeach()
configure_package_config_file(cmake/pmsm_synthConfig.cmake.in package/pmsm_synthConfig.cmake
  INSTALL_DESTINATION ${package_folder} PATH_VARS motors_folder)
# Independent of the architecture, because a 32-bit firmware build looks for the package too.
write_basic_package_version_file(package/pmsm_synthConfigVersion.cmake
  COMPATIBILITY AnyNewerVersion ARCH_INDEPENDENT)
install(DIRECTORY ${PROJECT_BINARY_DIR}/package/ DESTINATION ${package_folder})
install(FILES cmake/PmsmSynthHeader.cmake DESTINATION ${package_folder})

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_NAME pmsm-synth)
set(CPACK_PACKAGE_CONTACT "The pmsm-synth maintainers")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION electronics)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "cmake, libeigen3-dev, libfmt-dev")
include(CPack)
