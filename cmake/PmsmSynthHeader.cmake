# pmsm_synth_add_header(<target> MOTOR <file> [PREFIX <name>] [OUTPUT <header>] [SPEC <file>]
#                       [SET <key=value>...])
#
# Generates a controller header for <target>, and again whenever the motor file, the SPEC file or
# the program changes. A design that fails stops the build. The header is called OUTPUT (default:
# the motor file's stem and ".h"), and its folder is added to the target's include path.
#
# The program is PMSM_SYNTH_EXECUTABLE if that is set. Otherwise it is the package's own or, in a
# cross build, the one on the PATH. Call this in the directory that creates <target>.
function(pmsm_synth_add_header target)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "MOTOR;PREFIX;OUTPUT;SPEC" "SET")
  if(NOT arg_MOTOR OR arg_UNPARSED_ARGUMENTS)
    message(FATAL_ERROR "usage: pmsm_synth_add_header(<target> MOTOR <file> [PREFIX <name>] "
                        "[OUTPUT <header>] [SPEC <file>] [SET <key=value>...])")
  endif()

  set(program "")
  if(NOT PMSM_SYNTH_EXECUTABLE AND TARGET pmsm_synth::pmsm-synth)
    get_target_property(imported pmsm_synth::pmsm-synth IMPORTED)
    if(imported OR NOT CMAKE_CROSSCOMPILING)
      set(program "$<TARGET_FILE:pmsm_synth::pmsm-synth>")
    endif()
  endif()
  if(program STREQUAL "")
    find_program(PMSM_SYNTH_EXECUTABLE pmsm-synth REQUIRED)
    set(program "${PMSM_SYNTH_EXECUTABLE}")
  endif()

  get_filename_component(motor "${arg_MOTOR}" ABSOLUTE)
  if(NOT arg_OUTPUT)
    get_filename_component(stem "${motor}" NAME_WLE)
    set(arg_OUTPUT "${stem}.h")
  endif()
  get_filename_component(header "${arg_OUTPUT}" ABSOLUTE
    BASE_DIR "${CMAKE_CURRENT_BINARY_DIR}/${target}_controllers")
  get_filename_component(folder "${header}" DIRECTORY)

  set(inputs "${motor}")
  set(options "")
  if(arg_PREFIX)
    list(APPEND options --prefix "${arg_PREFIX}")
  endif()
  if(arg_SPEC)
    get_filename_component(spec "${arg_SPEC}" ABSOLUTE)
    list(APPEND inputs "${spec}")
    list(APPEND options --spec "${spec}")
  endif()
  foreach(setting IN LISTS arg_SET)
    list(APPEND options --set "${setting}")
  endforeach()

  # The program leaves an unchanged header alone, so a stamp records that it ran.
  add_custom_command(OUTPUT "${header}.stamp"
    BYPRODUCTS "${header}"
    COMMAND "${program}" header "${motor}" -o "${header}" ${options}
    COMMAND "${CMAKE_COMMAND}" -E touch "${header}.stamp"
    DEPENDS ${inputs} "${program}"
    COMMENT "Designing the current loop for ${arg_OUTPUT}"
    VERBATIM)
  target_sources(${target} PRIVATE "${header}.stamp")
  target_include_directories(${target} PRIVATE "${folder}")
endfunction()
