# Shared, since a linker would drop from an archive the files that only register a plug-in.
add_library(ashlar SHARED)
add_library(ashlar::ashlar ALIAS ashlar)
target_include_directories(ashlar PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_compile_features(ashlar PUBLIC cxx_std_20)
target_link_libraries(ashlar PUBLIC ashlar::dealii PRIVATE $<BUILD_INTERFACE:ashlar_internals> TBB::tbb)
# Releases keep what compiles, not what links.
set_target_properties(ashlar PROPERTIES VERSION ${PROJECT_VERSION}
                      SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})

foreach(module IN LISTS ASHLAR_MODULES)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${module}/*.cc)
  if(NOT sources)
    continue()
  endif()
  add_library(ashlar_${module} OBJECT ${sources})
  target_link_libraries(ashlar_${module} PRIVATE ashlar_internals)
  if(NOT module IN_LIST ASHLAR_PLAIN_MODULES)
    ashlar_use_precompiled_header(ashlar_${module})
  endif()
  target_sources(ashlar PRIVATE $<TARGET_OBJECTS:ashlar_${module}>)
endforeach()

target_compile_definitions(ashlar_base PRIVATE ASHLAR_VERSION="${PROJECT_VERSION}")

# It only reads the command line, and CLI11 is slow to optimize.
set_source_files_properties(app/command_line.cc PROPERTIES COMPILE_OPTIONS -O0 SKIP_PRECOMPILE_HEADERS ON)
target_link_libraries(ashlar_app PRIVATE CLI11::CLI11)

include(${PROJECT_SOURCE_DIR}/cmake/report_page.cmake)
ashlar_embed_report_page(ashlar_report)

# It includes deal.II's definitions of templates that the rest must take from deal.II's library.
set_source_files_properties(basis/element_names.cc PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON
                            COMPILE_OPTIONS -O0 SKIP_PRECOMPILE_HEADERS ON)
