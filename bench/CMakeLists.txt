find_package(benchmark REQUIRED)

add_executable(pmsm_synth_bench synthesis_bench.cpp)
target_link_libraries(pmsm_synth_bench PRIVATE benchmark::benchmark_main)
add_executable(pmsm_synth_laws laws.cpp)
target_link_libraries(pmsm_synth_laws PRIVATE fmt::fmt)

foreach(target pmsm_synth_bench pmsm_synth_laws)
  target_link_libraries(${target} PRIVATE pmsm_synth)
  target_compile_definitions(${target} PRIVATE SOURCE_FOLDER="${PROJECT_SOURCE_DIR}")
endforeach()
