include(CMakePackageConfigHelpers)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/pmsm_synth)
set(motors_folder ${CMAKE_INSTALL_DATADIR}/pmsm-synth/motors)

install(TARGETS pmsm-synth EXPORT pmsm_synthProgram)
install(TARGETS pmsm_synth EXPORT pmsm_synthLibrary)
install(DIRECTORY include/ TYPE INCLUDE)
install(DIRECTORY motors/ DESTINATION ${motors_folder})
install(DIRECTORY drives logs DESTINATION ${CMAKE_INSTALL_DATADIR}/pmsm-synth)
install(DIRECTORY docs DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/pmsm-synth)
install(FILES README.md DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/pmsm-synth)

# The program writes its own manual page, so a cross build has none. This happens on installing, as
# the scripts build no target but the program.
if(NOT CMAKE_CROSSCOMPILING)
  set(manual_page ${PROJECT_BINARY_DIR}/pmsm-synth.1)
  install(CODE "
    file(REMOVE \"${manual_page}\")  # it is root's after an installation with sudo
    execute_process(COMMAND \"$<TARGET_FILE:pmsm-synth>\" --manual
      OUTPUT_FILE \"${manual_page}\" COMMAND_ERROR_IS_FATAL ANY)")
  install(FILES ${manual_page} DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
endif()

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
set(CPACK_PACKAGE_DESCRIPTION [[
pmsm-synth designs the discrete current loop of a permanent-magnet
synchronous motor. From the figures of a datasheet it works out the gains,
the sampling frequency and the DC link, and checks them by simulation. It
writes a design review, and the controller as one C99 header. It also
audits the current loop of a VESC, ODrive or moteus drive, and exports
better gains for it.

This package holds the program, a catalog of motor files, the static C++
library with its headers, and a CMake package that regenerates controllers
in a firmware build.]])
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION electronics)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "cmake, libeigen3-dev, libfmt-dev")
include(CPack)
