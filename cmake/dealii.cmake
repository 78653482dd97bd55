# Finds deal.II as the target ashlar::dealii, for Ashlar's own build and for the users of its package.
# ashlar_dealii_is_debug, 1 or 0 or a generator expression, says which of deal.II's two libraries it is.

find_package(deal.II 9.4 REQUIRED HINTS ${DEAL_II_DIR} $ENV{DEAL_II_DIR} ${ashlar_dealii_hint})

if(NOT TARGET ashlar::dealii)
  # deal_ii_setup_target would impose all of deal.II's own flags, and keep its headers private.
  include(${DEAL_II_TARGET_CONFIG})
  add_library(ashlar::dealii INTERFACE IMPORTED)
  target_link_libraries(ashlar::dealii INTERFACE
    $<IF:${ashlar_dealii_is_debug},${DEAL_II_TARGET_DEBUG},${DEAL_II_TARGET_RELEASE}>)
  if(DEAL_II_VERSION VERSION_LESS 9.5) # later targets carry these themselves
    target_include_directories(ashlar::dealii SYSTEM INTERFACE ${DEAL_II_INCLUDE_DIRS})
    target_compile_definitions(ashlar::dealii INTERFACE ${DEAL_II_USER_DEFINITIONS} $<${ashlar_dealii_is_debug}:DEBUG>)
  endif()

  # Its headers refuse to compile without the instruction set and the OpenMP that it was built with.
  separate_arguments(ashlar_dealii_flags NATIVE_COMMAND "${DEAL_II_CXX_FLAGS} ${DEAL_II_CXX_FLAGS_RELEASE}")
  list(FILTER ashlar_dealii_flags INCLUDE REGEX "^-(m(arch|cpu|avx|sse|fma|vsx|altivec).*|fopenmp)$")
  target_compile_options(ashlar::dealii INTERFACE ${ashlar_dealii_flags})
  if(ashlar_dealii_flags MATCHES "-fopenmp")
    target_link_options(ashlar::dealii INTERFACE -fopenmp)
  endif()
endif()
