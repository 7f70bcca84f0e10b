# The reader's sources are compiled in, so that they alone carry the fuzzer's instrumentation.
file(GLOB_RECURSE reader_sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/src/input/*.cpp)
list(FILTER reader_sources EXCLUDE REGEX "motor_schema|starter_file")
foreach(name model/allowed_currents model/envelope_currents model/existing_drive model/notation
    model/plant model/specification model/steady_state model/switching numerics/search)
  list(APPEND reader_sources ${PROJECT_SOURCE_DIR}/src/${name}.cpp)
endforeach()

add_executable(fuzz_reader fuzz_reader.cpp ${reader_sources})
target_include_directories(fuzz_reader PRIVATE ${PROJECT_SOURCE_DIR}/include ${PROJECT_SOURCE_DIR}/src)
target_link_libraries(fuzz_reader PRIVATE
  Boost::headers Eigen3::Eigen fmt::fmt nlohmann_json::nlohmann_json pugixml::pugixml)
target_compile_options(fuzz_reader PRIVATE -fsanitize=fuzzer)
target_link_options(fuzz_reader PRIVATE -fsanitize=fuzzer)
