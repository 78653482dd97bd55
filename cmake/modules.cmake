# The library's modules. Each may include only those before it; tests/layering.cmake enforces that.
set(ASHLAR_MODULES base expression kernels basis partition mesh space forms solvers modules adapt output
    report driver weak app)

# These include no deal.II header, and compile faster without the precompiled one.
set(ASHLAR_PLAIN_MODULES base expression kernels partition)

# What code with access to the private headers needs: the modules, the tests and the benchmarks.
add_library(ashlar_internals INTERFACE)
target_include_directories(ashlar_internals INTERFACE ${PROJECT_SOURCE_DIR}/source)

target_link_libraries(ashlar_internals INTERFACE
  ashlar_options ashlar::dealii fmt::fmt hwy::hwy nlohmann_json::nlohmann_json taocpp::pegtl
  ZLIB::ZLIB ashlar::pugixml ashlar::mumps ashlar::cholmod ashlar::metis ashlar::zoltan
  ashlar::optional_scotch)

if(ASHLAR_PRECOMPILE)
  file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/precompiled.cc CONTENT "")
  add_library(ashlar_precompiled OBJECT ${PROJECT_BINARY_DIR}/precompiled.cc)
  target_link_libraries(ashlar_precompiled PRIVATE ashlar_internals)
  target_precompile_headers(ashlar_precompiled PRIVATE
    <deal.II/base/mpi.h>
    <deal.II/base/quadrature_lib.h>
    <deal.II/distributed/tria.h>
    <deal.II/dofs/dof_handler.h>
    <deal.II/fe/fe.h>
    <deal.II/grid/tria_accessor.h>
    <deal.II/grid/tria_iterator.h>
    <deal.II/lac/affine_constraints.h>
    <deal.II/lac/full_matrix.h>
    <deal.II/lac/la_parallel_vector.h>
    <deal.II/lac/trilinos_sparse_matrix.h>
    <fmt/format.h>
    <filesystem>
    <span>)
endif()

function(ashlar_use_precompiled_header target)
  if(ASHLAR_PRECOMPILE)
    target_precompile_headers(${target} REUSE_FROM ashlar_precompiled)
  endif()
endfunction()
