# The reader's sources are compiled in, so that they alone carry the fuzzer's instrumentation.
file(GLOB reader_sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/src/input/*.cpp)
list(FILTER reader_sources EXCLUDE REGEX "motor_schema|starter_file")
list(APPEND reader_sources
  ${PROJECT_SOURCE_DIR}/src/model/notation.cpp
  ${PROJECT_SOURCE_DIR}/src/numerics/search.cpp
  ${PROJECT_SOURCE_DIR}/src/model/specification.cpp)

add_executable(fuzz_reader fuzz_reader.cpp ${reader_sources})
target_include_directories(fuzz_reader PRIVATE ${PROJECT_SOURCE_DIR}/include ${PROJECT_SOURCE_DIR}/src)
target_link_libraries(fuzz_reader PRIVATE fmt::fmt Boost::headers nlohmann_json::nlohmann_json)
target_compile_options(fuzz_reader PRIVATE -fsanitize=fuzzer)
target_link_options(fuzz_reader PRIVATE -fsanitize=fuzzer)
