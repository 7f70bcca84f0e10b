# pmsm_synth_add_header(<target> MOTOR <file> [PREFIX <name>] [OUTPUT <header>] [SPEC <file>...]
#                       [SET <key=value>...])
#
# Generates a controller header for <target>, and again whenever it is missing or the motor file, a
# SPEC file or the program changes. A later SPEC file wins over an earlier one. A design that fails
# stops the build.
#
# The header is called OUTPUT (default: the motor file's stem and ".h"), and its folder is added to
# the target's include path. Where several calls for one target have the same default, each of them
# gives PREFIX.h, and the default name stays with the first.
#
# The program is PMSM_SYNTH_EXECUTABLE if that is set. Otherwise it is the package's own or, in a
# cross build, the one on the PATH. Call this in the directory that creates <target>.
function(pmsm_synth_add_header target)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "MOTOR;PREFIX;OUTPUT" "SPEC;SET")
  if(NOT arg_MOTOR OR arg_UNPARSED_ARGUMENTS)
    message(FATAL_ERROR "usage: pmsm_synth_add_header(<target> MOTOR <file> [PREFIX <name>] "
                        "[OUTPUT <header>] [SPEC <file>...] [SET <key=value>...])")
  endif()

  if(NOT arg_OUTPUT)
    get_filename_component(stem "${arg_MOTOR}" NAME_WLE)
    set(arg_OUTPUT "${stem}.h")
    get_property(shared TARGET ${target} PROPERTY "PMSM_SYNTH_FIRST_${stem}" SET)
    if(NOT shared)
      # The call that gives this header under its prefix, should another one want the same name.
      set(again "")
      if(arg_PREFIX AND NOT arg_PREFIX STREQUAL stem)
        set(again ${ARGN} OUTPUT "${arg_PREFIX}.h")
      endif()
      set_property(TARGET ${target} PROPERTY "PMSM_SYNTH_FIRST_${stem}" "${again}")
    elseif(arg_PREFIX)
      set(arg_OUTPUT "${arg_PREFIX}.h")
      get_property(again TARGET ${target} PROPERTY "PMSM_SYNTH_FIRST_${stem}")
      set_property(TARGET ${target} PROPERTY "PMSM_SYNTH_FIRST_${stem}" "")
      if(again)
        pmsm_synth_add_header(${target} ${again})
      endif()
    endif()
  endif()
  get_filename_component(header "${arg_OUTPUT}" ABSOLUTE
    BASE_DIR "${CMAKE_CURRENT_BINARY_DIR}/${target}_controllers")
  get_property(sources TARGET ${target} PROPERTY SOURCES)
  list(FIND sources "${header}.stamp" earlier)
  if(earlier GREATER -1)
    message(FATAL_ERROR "pmsm_synth_add_header: ${target} has a header ${arg_OUTPUT} already; give "
                        "this call another PREFIX or OUTPUT.")
  endif()

  get_filename_component(motor "${arg_MOTOR}" ABSOLUTE)
  set(inputs "${motor}")
  set(options "")
  if(arg_PREFIX)
    list(APPEND options --prefix "${arg_PREFIX}")
  endif()
  foreach(spec IN LISTS arg_SPEC)
    if(spec STREQUAL "")
      continue()
    endif()
    get_filename_component(spec "${spec}" ABSOLUTE)
    list(APPEND inputs "${spec}")
    list(APPEND options --spec "${spec}")
  endforeach()
  foreach(setting IN LISTS arg_SET)
    list(APPEND options --set "${setting}")
  endforeach()

  # The program leaves an unchanged header alone, so a stamp records that it ran. Make does not
  # watch by-products, so there a rule voids the stamp if the header is missing.
  set(byproducts BYPRODUCTS "${header}")
  if(CMAKE_GENERATOR MATCHES "Make")
    add_custom_command(OUTPUT "${header}"
      COMMAND "${CMAKE_COMMAND}" -E rm -f "${header}.stamp"
      COMMENT ""
      VERBATIM)
    list(APPEND inputs "${header}")
    set(byproducts "")
  endif()
  _pmsm_synth_find_program(program)
  add_custom_command(OUTPUT "${header}.stamp"
    ${byproducts}
    COMMAND "${program}" header "${motor}" -o "${header}" ${options}
    COMMAND "${CMAKE_COMMAND}" -E touch "${header}.stamp"
    DEPENDS ${inputs} "${program}"
    COMMENT "Designing the current loop for ${arg_OUTPUT}"
    VERBATIM)
  get_filename_component(folder "${header}" DIRECTORY)
  target_sources(${target} PRIVATE "${header}.stamp")
  target_include_directories(${target} PRIVATE "${folder}")
  cmake_language(EVAL CODE "cmake_language(DEFER CALL _pmsm_synth_remove_stale_headers [[${target}]])")
endfunction()

# A header that an earlier configuration made, and that no call makes now, would stay on the include
# path and never be brought up to date.
function(_pmsm_synth_remove_stale_headers target)
  get_property(sources TARGET ${target} PROPERTY SOURCES)
  file(GLOB_RECURSE stamps "${CMAKE_CURRENT_BINARY_DIR}/${target}_controllers/*.stamp")
  foreach(stamp IN LISTS stamps)
    list(FIND sources "${stamp}" current)
    if(current EQUAL -1)
      string(REGEX REPLACE "\\.stamp$" "" header "${stamp}")
      file(REMOVE "${header}" "${stamp}")
    endif()
  endforeach()
endfunction()

function(_pmsm_synth_find_program result)
  if(NOT PMSM_SYNTH_EXECUTABLE AND TARGET pmsm_synth::pmsm-synth)
    get_target_property(imported pmsm_synth::pmsm-synth IMPORTED)
    if(imported OR NOT CMAKE_CROSSCOMPILING)
      set(${result} "$<TARGET_FILE:pmsm_synth::pmsm-synth>" PARENT_SCOPE)
      return()
    endif()
  endif()
  find_program(PMSM_SYNTH_EXECUTABLE pmsm-synth REQUIRED)
  set(${result} "${PMSM_SYNTH_EXECUTABLE}" PARENT_SCOPE)
endfunction()
