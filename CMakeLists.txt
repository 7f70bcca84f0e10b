cmake_minimum_required(VERSION 3.25)
project(pmsm_synth
  VERSION 0.1.0
  DESCRIPTION "Discrete current-controller synthesis for permanent-magnet motors"
  LANGUAGES CXX)

option(PMSM_SYNTH_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(PMSM_SYNTH_BENCHMARKS "Build the benchmarks" OFF)
option(PMSM_SYNTH_FUZZER "Build the motor reader's fuzzer (needs clang)" OFF)
option(PMSM_SYNTH_SANITIZE "Build with the address and undefined-behaviour sanitizers" OFF)
option(PMSM_SYNTH_WERROR "Treat warnings as errors" OFF)

if(PROJECT_IS_TOP_LEVEL)
  if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
  endif()
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_EXTENSIONS OFF)

find_package(Boost 1.74 CONFIG REQUIRED)
find_package(CLI11 2.1 REQUIRED)
find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(fmt 9 REQUIRED)
find_package(nlohmann_json 3.11 REQUIRED)
find_package(Threads REQUIRED)

include(GNUInstallDirs)
include(cmake/CompilerOptions.cmake)
add_subdirectory(src)
