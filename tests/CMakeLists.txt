find_package(GTest REQUIRED)
find_package(rapidcheck REQUIRED)
include(GoogleTest)

file(GLOB test_sources CONFIGURE_DEPENDS support/*.cpp *_test.cpp */*_test.cpp)
add_executable(pmsm_synth_tests ${test_sources})
target_include_directories(pmsm_synth_tests PRIVATE ${CMAKE_CURRENT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/src)
target_link_libraries(pmsm_synth_tests PRIVATE
  pmsm_synth_drives fmt::fmt nlohmann_json::nlohmann_json GTest::gtest_main rapidcheck)
target_compile_definitions(pmsm_synth_tests PRIVATE
  SOURCE_FOLDER="${PROJECT_SOURCE_DIR}" PROGRAM_FOLDER="$<TARGET_FILE_DIR:pmsm-synth>")
# The tests' time goes into compiling them, not into running them.
target_compile_options(pmsm_synth_tests PRIVATE -O0)
# The linker keeps the first copy of each template. With the library in front, those are its
# optimised ones, which makes the sanitized tests three times as fast.
if(LINUX)
  target_link_options(pmsm_synth_tests PRIVATE
    "LINKER:--whole-archive,$<TARGET_FILE:pmsm_synth>,--no-whole-archive")
endif()
set_target_properties(pmsm_synth_tests PROPERTIES
  UNITY_BUILD ${PMSM_SYNTH_UNITY} UNITY_BUILD_BATCH_SIZE 16)

set(motors ${PROJECT_SOURCE_DIR}/motors)
pmsm_synth_add_header(pmsm_synth_tests MOTOR ${motors}/m2.json)
pmsm_synth_add_header(pmsm_synth_tests MOTOR ${motors}/mj5208.json
  SET drive.delay_samples=3 drive.modulation=spwm drive.max_modulation=0.9)
pmsm_synth_add_header(pmsm_synth_tests MOTOR ${motors}/m2.json PREFIX quick
  SET target.controller=predictive)
pmsm_synth_add_header(pmsm_synth_tests MOTOR ${motors}/mj5208.json PREFIX slow
  SET target.controller=predictive drive.update_delay=250% drive.current_filter=20kHz)
pmsm_synth_add_header(pmsm_synth_tests MOTOR ${motors}/ipmsm-2kw-weakened.json PREFIX ipm)
pmsm_synth_add_header(pmsm_synth_tests MOTOR data/cases/hub_weakening.json PREFIX hub
  SET envelope.i_d_max=12 envelope.speed_max=560rpm target.bandwidth=500
    drive.sampling_frequency=16kHz target.controller=predictive)

# Under the sanitizers, each random case takes thirty times as long.
set(cases 100)
if(PMSM_SYNTH_SANITIZE)
  set(cases 20)
endif()
gtest_discover_tests(pmsm_synth_tests DISCOVERY_TIMEOUT 60
  PROPERTIES TIMEOUT 1200 ENVIRONMENT "RC_PARAMS=seed=20261221 max_success=${cases}")
