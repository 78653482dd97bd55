# deal.II's MatrixFree with SIMD lanes. Debian builds it without, so a copy of its configuration goes first
# on the include path, and what depends on that is compiled here. It takes minutes, and is built on request.

# Ashlar takes the widest lanes that this CPU has, and so does the peer unless it is told otherwise.
include(CheckCXXSymbolExists)
set(CMAKE_REQUIRED_FLAGS -march=native)
check_cxx_symbol_exists(__AVX512F__ "" ASHLAR_HAVE_AVX512)
check_cxx_symbol_exists(__AVX2__ "" ASHLAR_HAVE_AVX2)
if(ASHLAR_HAVE_AVX512)
  set(native_bits 512)
elseif(ASHLAR_HAVE_AVX2)
  set(native_bits 256)
else()
  set(native_bits 128)
endif()
set(ASHLAR_PEER_BITS ${native_bits} CACHE STRING "The width of deal.II's lanes in benchmark-against-dealii")

find_file(DEAL_II_CONFIG_HEADER deal.II/base/config.h HINTS ${DEAL_II_PATH}/${DEAL_II_INCLUDE_RELDIR} REQUIRED)
file(READ ${DEAL_II_CONFIG_HEADER} configuration)
string(REGEX REPLACE "(#define DEAL_II_VECTORIZATION_WIDTH_IN_BITS) [0-9]+" "\\1 ${ASHLAR_PEER_BITS}"
       configuration "${configuration}")
file(GENERATE OUTPUT include/deal.II/base/config.h CONTENT "${configuration}")

add_library(peer_options INTERFACE)
target_include_directories(peer_options SYSTEM INTERFACE ${CMAKE_CURRENT_BINARY_DIR}/include)
target_link_libraries(peer_options INTERFACE ashlar::dealii)
target_compile_definitions(peer_options INTERFACE FE_EVAL_FACTORY_DEGREE_MAX=1)
# Hidden, so that nothing here takes the place of deal.II's own code.
target_compile_options(peer_options INTERFACE
  -O3 -march=native -funroll-loops -fopenmp-simd -ffp-contract=fast -fPIC -fvisibility=hidden)

foreach(number IN ITEMS double float)
  configure_file(matrix_free.cc.in matrix_free_${number}.cc @ONLY)
endforeach()
add_library(peer_instances OBJECT EXCLUDE_FROM_ALL matrix_free_double.cc matrix_free_float.cc)
target_link_libraries(peer_instances PRIVATE peer_options)
set_target_properties(peer_instances PROPERTIES EXPORT_COMPILE_COMMANDS OFF UNITY_BUILD OFF)

add_library(peer SHARED EXCLUDE_FROM_ALL operator.cc solve.cc)
target_link_libraries(peer PRIVATE peer_options peer_instances)
