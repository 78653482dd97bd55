# Each is a program, build/PRESET/bin/benchmark-NAME, that prints what docs/ shows.

foreach(name IN ITEMS adaptivity against_dealii bases cost_model forms mesh_reading partition_pictures partitioners
    scaling solves trust)
  string(REPLACE "_" "-" program benchmark-${name})
  add_executable(benchmark_${name} ${name}.cc)
  set_target_properties(benchmark_${name} PROPERTIES OUTPUT_NAME ${program})
  target_link_libraries(benchmark_${name} PRIVATE ashlar ashlar_internals)
  ashlar_use_precompiled_header(benchmark_${name})
endforeach()

target_sources(benchmark_scaling PRIVATE traffic.cc)
# It defines MPI's functions, whose names PETSc's headers turn into macros.
set_source_files_properties(traffic.cc PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON SKIP_PRECOMPILE_HEADERS ON)

add_subdirectory(peer)
target_link_libraries(benchmark_against_dealii PRIVATE peer)
set_target_properties(benchmark_against_dealii PROPERTIES EXCLUDE_FROM_ALL ON)
