find_package(benchmark REQUIRED)

add_executable(pmsm_synth_bench synthesis_bench.cpp)
target_link_libraries(pmsm_synth_bench PRIVATE pmsm_synth benchmark::benchmark_main)
target_compile_definitions(pmsm_synth_bench PRIVATE SOURCE_FOLDER="${PROJECT_SOURCE_DIR}")
