# pmsm_synth_add_unit(TARGET NAME [OPTIMIZE LEVEL] FOLDERS FOLDER... [EXCEPT FOLDER...])
#
# Gives TARGET the sources in FOLDERS and below them. With PMSM_SYNTH_UNITY they are compiled as
# one unit, which reads the libraries' headers and instantiates their templates only once. A release
# build compiles them with -O<LEVEL>.
#
# CMake's own unity build can neither give a unit options of its own nor put the units in order.
function(pmsm_synth_add_unit target name)
  cmake_parse_arguments(PARSE_ARGV 2 unit "" OPTIMIZE "FOLDERS;EXCEPT")
  list(TRANSFORM unit_FOLDERS APPEND /*.cpp)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} ${unit_FOLDERS})
  foreach(folder IN LISTS unit_EXCEPT)
    list(FILTER sources EXCLUDE REGEX "^${folder}/")
  endforeach()

  if(PMSM_SYNTH_UNITY)
    list(TRANSFORM sources REPLACE ".+" "#include \"\\0\"\n")
    list(JOIN sources "" includes)
    set(sources ${CMAKE_CURRENT_BINARY_DIR}/units/${name}.cpp)
    file(CONFIGURE OUTPUT ${sources} CONTENT "@includes@" @ONLY)
    set_source_files_properties(${sources} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
  endif()
  target_sources(${target} PRIVATE ${sources})
  if(DEFINED unit_OPTIMIZE)
    set_source_files_properties(${sources} PROPERTIES
      COMPILE_OPTIONS $<$<CONFIG:Release>:-O${unit_OPTIMIZE}>)
  endif()
endfunction()
