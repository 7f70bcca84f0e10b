# The firmware's source as a string literal, for the generated headers. Editing it reconfigures.
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS firmware/current_loop.h)
file(READ firmware/current_loop.h firmware_source)
file(CONFIGURE OUTPUT generated/current_loop.inc
  CONTENT "R\"firmware(@firmware_source@)firmware\"\n" @ONLY)

file(GLOB library_sources CONFIGURE_DEPENDS
  numerics/*.cpp model/*.cpp control/*.cpp synthesis/*.cpp analysis/*.cpp input/*.cpp output/*/*.cpp)
add_library(pmsm_synth STATIC ${library_sources})
add_library(pmsm_synth::pmsm_synth ALIAS pmsm_synth)
target_compile_features(pmsm_synth PUBLIC cxx_std_20)
target_include_directories(pmsm_synth
  PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>
  PRIVATE ${CMAKE_CURRENT_SOURCE_DIR} ${CMAKE_CURRENT_BINARY_DIR}/generated)
# Users of the installed library do not need the header-only packages that only its sources include.
target_link_libraries(pmsm_synth
  PUBLIC Eigen3::Eigen
  PRIVATE fmt::fmt $<BUILD_INTERFACE:Boost::headers> $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)
set_property(SOURCE output/content/report.cpp
  PROPERTY COMPILE_DEFINITIONS PMSM_SYNTH_VERSION="${PROJECT_VERSION}")

file(GLOB program_sources CONFIGURE_DEPENDS cli/*.cpp)
add_executable(pmsm-synth ${program_sources})
add_executable(pmsm_synth::pmsm-synth ALIAS pmsm-synth)
target_include_directories(pmsm-synth PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(pmsm-synth PRIVATE pmsm_synth CLI11::CLI11 fmt::fmt Threads::Threads)
set_target_properties(pmsm-synth PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
