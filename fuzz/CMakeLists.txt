# libFuzzer's targets, for the preset `fuzz`; docs/building.md says how to run them.

if(NOT ASHLAR_FUZZ)
  # Compiled all the same, so that they keep up with the library.
  foreach(name IN ITEMS formula reader)
    add_library(fuzz_${name} OBJECT ${name}.cc)
    target_link_libraries(fuzz_${name} PRIVATE ashlar_internals)
  endforeach()
  target_compile_definitions(fuzz_reader PRIVATE ASHLAR_FORMAT="gmsh")
  return()
endif()

if(NOT CMAKE_CXX_COMPILER_ID MATCHES Clang)
  message(FATAL_ERROR "libFuzzer needs Clang.")
endif()
find_package(MPI REQUIRED COMPONENTS C)

# All that handles untrusted bytes is free of deal.II, so the targets start at once.
add_library(fuzz_options INTERFACE)
set(sanitizers address,undefined,float-cast-overflow)
target_compile_options(fuzz_options INTERFACE
  -O1 -gline-tables-only -fsanitize=fuzzer-no-link,${sanitizers} -fno-sanitize-recover=all)
target_compile_definitions(fuzz_options INTERFACE _GLIBCXX_ASSERTIONS OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)
target_link_options(fuzz_options INTERFACE -fsanitize=fuzzer,${sanitizers})
target_include_directories(fuzz_options INTERFACE ${PROJECT_SOURCE_DIR}/include ${PROJECT_SOURCE_DIR}/source)
target_link_libraries(fuzz_options INTERFACE fmt::fmt taocpp::pegtl ZLIB::ZLIB ashlar::pugixml MPI::MPI_C)

function(ashlar_fuzzed_objects name)
  list(TRANSFORM ARGN PREPEND ${PROJECT_SOURCE_DIR}/source/)
  list(TRANSFORM ARGN APPEND .cc)
  file(GLOB sources CONFIGURE_DEPENDS ${ARGN})
  add_library(${name} OBJECT ${sources})
  target_link_libraries(${name} PUBLIC fuzz_options)
endfunction()

ashlar_fuzzed_objects(fuzzed_base base/catalog base/collective base/parameter base/strings base/text_file)
ashlar_fuzzed_objects(fuzzed_expression expression/*)
ashlar_fuzzed_objects(fuzzed_mesh mesh/readers/* mesh/import/* mesh/capacity mesh/cell_polynomial mesh/cracks
                      mesh/description mesh/topology mesh/validation)

add_executable(fuzz-formula formula.cc)
target_link_libraries(fuzz-formula PRIVATE fuzzed_base fuzzed_expression)
foreach(format IN ITEMS abaqus gmsh ucd vtk vtu)
  add_executable(fuzz-${format} reader.cc)
  target_compile_definitions(fuzz-${format} PRIVATE ASHLAR_FORMAT="${format}")
  target_link_libraries(fuzz-${format} PRIVATE fuzzed_base fuzzed_mesh)
endforeach()
