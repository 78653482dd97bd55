# Two plain deal.II programs that use Ashlar's modules.
cmake_minimum_required(VERSION 3.25)

find_package(deal.II 9.4 REQUIRED HINTS ${deal.II_DIR} ${DEAL_II_DIR} $ENV{DEAL_II_DIR})
set(CMAKE_BUILD_TYPE Release CACHE STRING "Release or Debug")
deal_ii_initialize_cached_variables()
project(modules LANGUAGES CXX)

find_package(ashlar 0.1 REQUIRED)
find_program(MPIRUN mpirun REQUIRED)
enable_testing()

foreach(program IN ITEMS ldg substructuring)
  add_executable(${program} ${program}.cc)
  deal_ii_setup_target(${program} ${ashlar_DEAL_II_BUILD}) # the one of deal.II's two libraries that Ashlar uses
  target_link_libraries(${program} ashlar::ashlar)

  # Each program compares its result with the truth, and fails if they differ.
  foreach(ranks IN ITEMS 1 3)
    add_test(NAME ${program}.${ranks} COMMAND ${MPIRUN} -np ${ranks} $<TARGET_FILE:${program}>)
    set_tests_properties(${program}.${ranks} PROPERTIES ENVIRONMENT
      "OMPI_MCA_rmaps_base_oversubscribe=1;PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe")
  endforeach()
endforeach()
