# Options for this directory and those below it. A project that embeds this one keeps its own.

add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -Wconversion
  # Designated initialisers leave fields at their defaults on purpose.
  -Wno-missing-field-initializers
  # Equal input has to give equal bytes, whether or not the processor can fuse a multiply and add.
  -ffp-contract=off)

# g++ collects its garbage less often if it may keep this many kB, which speeds up a large unit.
add_compile_options($<$<CXX_COMPILER_ID:GNU>:--param=ggc-min-heapsize=524288>)

if(PMSM_SYNTH_WERROR)
  add_compile_options(-Werror)
endif()

if(PMSM_SYNTH_SANITIZE)
  set(sanitizers -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all)
  add_compile_options(${sanitizers} -D_GLIBCXX_ASSERTIONS)
  add_link_options(${sanitizers})
endif()

# g++ 12 warns of overlapping copies in plain std::string concatenation, where there are none.
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
  add_compile_options(-Wno-restrict)
endif()
