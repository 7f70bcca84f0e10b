# A user's project, which scripts/check-package builds outside the checkout.
cmake_minimum_required(VERSION 3.25)
project(consumer C)
if(NOT CMAKE_CROSSCOMPILING)
  enable_language(CXX)
endif()

if(PMSM_SYNTH_URL)
  include(FetchContent)
  FetchContent_Declare(pmsm_synth GIT_REPOSITORY ${PMSM_SYNTH_URL} GIT_TAG main)
  FetchContent_MakeAvailable(pmsm_synth)
else()
  find_package(pmsm_synth 0.1 REQUIRED)
endif()

add_library(firmware STATIC firmware.c)
pmsm_synth_add_header(firmware MOTOR motor.json PREFIX motor)

# One motor file under two prefixes, one of them with two shared files.
file(CONFIGURE OUTPUT axes.c CONTENT [[
#include "left.h"
#include "right.h"
int extra_delay_samples(void) { return LEFT_DELAY_SAMPLES - RIGHT_DELAY_SAMPLES; }
]])
add_library(axes STATIC ${CMAKE_CURRENT_BINARY_DIR}/axes.c)
pmsm_synth_add_header(axes MOTOR motor.json PREFIX left SPEC delay.json SPEC pwm.json)
pmsm_synth_add_header(axes MOTOR motor.json PREFIX right)

if(CMAKE_CROSSCOMPILING)
  return()
endif()

add_executable(consumer consumer.cpp design.cpp)
target_link_libraries(consumer PRIVATE firmware pmsm_synth::pmsm_synth)

# The same program, with all of the archive in a shared object.
add_library(design SHARED design.cpp)
target_link_libraries(design PRIVATE $<LINK_LIBRARY:WHOLE_ARCHIVE,pmsm_synth::pmsm_synth>)
add_executable(shared_consumer consumer.cpp)
target_link_libraries(shared_consumer PRIVATE firmware design)

# AVX changes how Eigen aligns its types. Without optimisation, the linker may also give the library
# this program's copies of inline functions.
include(CheckCXXCompilerFlag)
check_cxx_compiler_flag(-mavx has_avx_flag)
if(has_avx_flag)
  foreach(level 0 2)
    add_executable(avx_consumer_O${level} linear_loop.cpp)
    target_compile_options(avx_consumer_O${level} PRIVATE -mavx -O${level})
    target_link_libraries(avx_consumer_O${level} PRIVATE pmsm_synth::pmsm_synth)
  endforeach()
endif()
