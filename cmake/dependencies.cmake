# Everything here is a Debian package; scripts/install-packages lists them.

find_package(deal.II 9.4 REQUIRED HINTS ${DEAL_II_DIR} $ENV{DEAL_II_DIR})
foreach(feature MPI P4EST TRILINOS METIS LAPACK ZLIB)
  if(NOT DEAL_II_WITH_${feature})
    message(FATAL_ERROR "Ashlar needs a deal.II that was built with ${feature}.")
  endif()
endforeach()

# deal_ii_setup_target would impose deal.II's own flags and keep its headers private.
include(${DEAL_II_TARGET_CONFIG})
add_library(ashlar_dealii INTERFACE)
target_include_directories(ashlar_dealii SYSTEM INTERFACE ${DEAL_II_INCLUDE_DIRS})
target_compile_definitions(ashlar_dealii INTERFACE ${DEAL_II_USER_DEFINITIONS} $<$<CONFIG:Debug>:DEBUG>)
target_link_libraries(ashlar_dealii INTERFACE
  $<IF:$<CONFIG:Debug>,${DEAL_II_TARGET_DEBUG},${DEAL_II_TARGET_RELEASE}>)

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
find_package(fmt REQUIRED)
find_package(hwy REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(pegtl REQUIRED)
