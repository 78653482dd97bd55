# How Ashlar's own code is compiled: the interface target `ashlar_options`.

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
set(CMAKE_CXX_FLAGS_DEBUG "-Og -g1 -D_GLIBCXX_ASSERTIONS")
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
set(CMAKE_LINK_DEPENDS_NO_SHARED ON)

if(ASHLAR_UNITY)
  set(CMAKE_UNITY_BUILD ON)
  set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)
endif()

find_program(CCACHE ccache)
if(CCACHE AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
  # Without these, ccache gives up on files that use the precompiled header, or spends seconds hashing it.
  # The base directory lets several checkouts share one cache.
  set(CMAKE_CXX_COMPILER_LAUNCHER
      ${CMAKE_COMMAND} -E env CCACHE_SLOPPINESS=pch_defines,time_macros,include_file_mtime,include_file_ctime
      CCACHE_DEPEND=1 CCACHE_INODECACHE=1 CCACHE_BASEDIR=${PROJECT_SOURCE_DIR} ${CCACHE})
endif()

if(ASHLAR_NATIVE)
  set(instruction_set -march=native)
elseif(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  set(instruction_set -march=x86-64-v2) # the least for which Highway has SIMD
endif()

add_library(ashlar_options INTERFACE)
# -fPIC for programs too, so that they can share the library's precompiled header.
target_compile_options(ashlar_options INTERFACE
  -Wall -Wextra $<$<BOOL:${PROJECT_IS_TOP_LEVEL}>:-Werror>
  -fPIC -fno-semantic-interposition -fno-math-errno -fopenmp-simd -ffp-contract=fast
  "$<$<AND:$<CXX_COMPILER_ID:GNU>,$<CONFIG:Release>>:-fvect-cost-model=dynamic;-fpeel-loops>"
  # In a unity build GCC takes each source for a header.
  "$<$<AND:$<CXX_COMPILER_ID:GNU>,$<BOOL:${CMAKE_UNITY_BUILD}>>:-Wno-subobject-linkage>"
  ${instruction_set})
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_COMPILER_VERSION MATCHES "^13\\.")
  target_compile_options(ashlar_options INTERFACE -Wno-dangling-reference) # it suspects every look-up by name
endif()
target_include_directories(ashlar_options INTERFACE ${PROJECT_SOURCE_DIR}/include)

include(CheckLinkerFlag)
check_linker_flag(CXX -fuse-ld=gold ASHLAR_HAVE_GOLD)
if(ASHLAR_HAVE_GOLD)
  target_link_options(ashlar_options INTERFACE -fuse-ld=gold)
endif()
