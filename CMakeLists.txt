cmake_minimum_required(VERSION 3.25)
project(ashlar VERSION 0.1.0 LANGUAGES C CXX
        DESCRIPTION "hp-adaptive finite elements, parallel and matrix-free")

option(ASHLAR_NATIVE "Use every SIMD instruction of this CPU; OFF builds for any CPU of its architecture" ON)
option(ASHLAR_PRECOMPILE "Precompile deal.II's headers" ON)
option(ASHLAR_TESTS "Add the tests" ${PROJECT_IS_TOP_LEVEL})
option(ASHLAR_BENCHMARKS "Add the benchmarks" ${PROJECT_IS_TOP_LEVEL})
option(ASHLAR_FUZZ "Build the fuzzers, in place of all else" OFF)

include(cmake/toolchain.cmake)
include(cmake/dependencies.cmake)
include(cmake/modules.cmake)

if(ASHLAR_FUZZ)
  add_subdirectory(fuzz)
  return()
endif()

add_subdirectory(source)
add_subdirectory(apps)
if(ASHLAR_TESTS)
  enable_testing()
  add_subdirectory(tests)
  add_subdirectory(fuzz)
endif()
if(ASHLAR_BENCHMARKS)
  add_subdirectory(benchmarks)
endif()
