# The firmware's sources as string literals, for the generated headers. Editing one reconfigures.
file(GLOB firmware_sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} firmware/*.h)
set(constants "")
foreach(path IN LISTS firmware_sources)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${path})
  get_filename_component(stem ${path} NAME_WE)
  file(READ ${path} text)
  string(APPEND constants "inline constexpr const char* ${stem} = R\"firmware(${text})firmware\";\n")
endforeach()
file(CONFIGURE OUTPUT generated/firmware/text.inc @ONLY
  CONTENT "#pragma once\nnamespace pmsm_synth::firmware_text {\n@constants@}\n")

add_executable(pmsm-synth)
add_library(pmsm_synth STATIC)
add_library(pmsm_synth_drives STATIC)
add_executable(pmsm_synth::pmsm-synth ALIAS pmsm-synth)
add_library(pmsm_synth::pmsm_synth ALIAS pmsm_synth)

# Ninja starts the units in the order of their targets and of these lines. The short ones come last,
# so that no core is left waiting. Code that handles text gets -O1: little of a run is spent in it,
# and much of the build. Only the design's small matrices gain much from -O3.
pmsm_synth_add_unit(pmsm-synth cli OPTIMIZE 1 FOLDERS cli)
pmsm_synth_add_unit(pmsm_synth numerics OPTIMIZE 2 FOLDERS numerics)
pmsm_synth_add_unit(pmsm_synth design FOLDERS model control synthesis)
pmsm_synth_add_unit(pmsm_synth input OPTIMIZE 1 FOLDERS input EXCEPT input/drives/readers)
pmsm_synth_add_unit(pmsm_synth output OPTIMIZE 1 FOLDERS output)
pmsm_synth_add_unit(pmsm_synth audit_identify OPTIMIZE 2 FOLDERS analysis/audit analysis/identify)
pmsm_synth_add_unit(pmsm_synth analysis OPTIMIZE 2 FOLDERS analysis
  EXCEPT analysis/audit analysis/identify)
# The readers of drives' files stay out of the installed library, whose users then need no pugixml.
pmsm_synth_add_unit(pmsm_synth_drives drives OPTIMIZE 1 FOLDERS input/drives/readers)

set_target_properties(pmsm_synth PROPERTIES
  # So that the archive can go into a shared object, such as a plug-in or a Python module.
  POSITION_INDEPENDENT_CODE ON)
target_compile_features(pmsm_synth PUBLIC cxx_std_20)
# Without it, position-independent code would not inline the library's own functions.
target_compile_options(pmsm_synth PRIVATE -fno-semantic-interposition
  # No complex number here is infinite, so a product needs no test for that.
  $<$<CXX_COMPILER_ID:GNU>:-fcx-fortran-rules>)
# What is not inlined of Eigen is shared with the user's code by the linker. Under -mavx that code
# would expect more alignment than the library gives, so both are held to the same.
if(NOT CMAKE_BUILD_TYPE STREQUAL "Release")
  target_compile_definitions(pmsm_synth PUBLIC EIGEN_MAX_STATIC_ALIGN_BYTES=16)
endif()
target_compile_definitions(pmsm_synth PRIVATE PMSM_SYNTH_VERSION="${PROJECT_VERSION}")
target_include_directories(pmsm_synth
  PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>
  PRIVATE ${CMAKE_CURRENT_SOURCE_DIR} ${CMAKE_CURRENT_BINARY_DIR}/generated)
# Users of the installed library do not need the header-only packages that only its sources include.
target_link_libraries(pmsm_synth
  PUBLIC Eigen3::Eigen
  PRIVATE fmt::fmt $<BUILD_INTERFACE:Boost::headers> $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)

target_include_directories(pmsm_synth_drives PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(pmsm_synth_drives PUBLIC pmsm_synth
  # The archive, where there is one, so that the program needs no further library to run.
  PRIVATE fmt::fmt $<IF:$<TARGET_EXISTS:pugixml::static>,pugixml::static,pugixml::pugixml>)

target_link_libraries(pmsm-synth PRIVATE pmsm_synth_drives CLI11::CLI11 fmt::fmt Threads::Threads)
set_target_properties(pmsm-synth PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
