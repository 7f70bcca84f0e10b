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

if(NOT CMAKE_CROSSCOMPILING)
  add_executable(consumer consumer.cpp)
  target_link_libraries(consumer PRIVATE firmware pmsm_synth::pmsm_synth)
endif()
