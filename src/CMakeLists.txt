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

add_library(pmsm_synth STATIC)
add_library(pmsm_synth::pmsm_synth ALIAS pmsm_synth)
# Most of the compiler's time goes into library headers, so each folder is compiled as one unit.
# A subfolder goes with its parent, unless it is listed too.
foreach(folder numerics model control synthesis analysis analysis/audit analysis/identify
    analysis/simulation input input/logs
    output/content output/render output/firmware output/audit output/identify)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  list(FILTER sources EXCLUDE REGEX "/input/drives/readers/")
  target_sources(pmsm_synth PRIVATE ${sources})
  string(MAKE_C_IDENTIFIER ${folder} group)
  set_source_files_properties(${sources} PROPERTIES UNITY_GROUP ${group})
endforeach()
set_target_properties(pmsm_synth PROPERTIES
  UNITY_BUILD ${PMSM_SYNTH_UNITY} UNITY_BUILD_MODE GROUP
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

# The readers of drives' files stay out of the installed library, whose users then need no pugixml.
file(GLOB drive_sources CONFIGURE_DEPENDS input/drives/readers/*.cpp)
add_library(pmsm_synth_drives STATIC ${drive_sources})
target_include_directories(pmsm_synth_drives PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(pmsm_synth_drives PUBLIC pmsm_synth
  # The archive, where there is one, so that the program needs no further library to run.
  PRIVATE fmt::fmt $<IF:$<TARGET_EXISTS:pugixml::static>,pugixml::static,pugixml::pugixml>)
set_target_properties(pmsm_synth_drives PROPERTIES
  UNITY_BUILD ${PMSM_SYNTH_UNITY} UNITY_BUILD_BATCH_SIZE 0)

file(GLOB program_sources CONFIGURE_DEPENDS cli/*.cpp)
add_executable(pmsm-synth ${program_sources})
add_executable(pmsm_synth::pmsm-synth ALIAS pmsm-synth)
target_include_directories(pmsm-synth PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(pmsm-synth PRIVATE pmsm_synth_drives CLI11::CLI11 fmt::fmt Threads::Threads)
set_target_properties(pmsm-synth PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}
  UNITY_BUILD ${PMSM_SYNTH_UNITY} UNITY_BUILD_BATCH_SIZE 0)

# Little of a run is spent in these two, and much of the first build.
foreach(target pmsm_synth_drives pmsm-synth)
  target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-O1>)
endforeach()
