# Everything here is a Debian package; scripts/install-packages lists them.

set(ashlar_dealii_is_debug $<CONFIG:Debug>)
include(${CMAKE_CURRENT_LIST_DIR}/dealii.cmake)
foreach(feature MPI P4EST TRILINOS METIS LAPACK ZLIB)
  if(NOT DEAL_II_WITH_${feature})
    message(FATAL_ERROR "Ashlar needs a deal.II that was built with ${feature}.")
  endif()
endforeach()

# Trilinos's wrapper of MUMPS neither exploits symmetry nor recovers from a workspace that is too small.
find_library(MUMPS_LIBRARY dmumps REQUIRED)
find_library(CHOLMOD_LIBRARY cholmod REQUIRED)
# Partitioners call these directly, so they must be the ones that deal.II links.
set(dealii_libraries ${DEAL_II_LIBRARIES})
list(FILTER dealii_libraries INCLUDE REGEX "/lib(metis|(trilinos_)?zoltan)\\.[^/]*$")
list(TRANSFORM dealii_libraries REPLACE "/[^/]*$" "" OUTPUT_VARIABLE dealii_library_folders)
find_library(METIS_LIBRARY metis HINTS ${dealii_library_folders} REQUIRED)
find_library(ZOLTAN_LIBRARY NAMES trilinos_zoltan zoltan HINTS ${dealii_library_folders} REQUIRED)
find_library(PUGIXML_LIBRARY pugixml REQUIRED)
find_package(TBB REQUIRED)
find_package(ZLIB REQUIRED)
find_package(CLI11 REQUIRED)
find_package(fmt REQUIRED)
find_package(hwy REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(pegtl REQUIRED)
