# One program holds every test, since loading deal.II takes a while. A suite whose name ends in
# "Parallel" runs on three ranks as well as on one.

find_package(GTest REQUIRED)
find_program(MPIRUN mpirun REQUIRED)

add_executable(ashlar_tests)
target_link_libraries(ashlar_tests PRIVATE ashlar ashlar_internals GTest::gtest)

set(mpi_environment
    OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1
    PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe OMPI_MCA_mpi_yield_when_idle=1
    OMPI_MCA_btl=^tcp) # all ranks are on this machine, and Open MPI 5 complains of interfaces that it cannot pair

# Tests compile sooner with less optimization, but from GCC 13 on the precompiled header then does not fit.
if(NOT CMAKE_CXX_COMPILER_ID STREQUAL GNU OR CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
  set(light_optimization -O1 -fno-peel-loops)
endif()

foreach(folder IN ITEMS support ${ASHLAR_MODULES} command)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cc)
  if(NOT sources)
    continue()
  endif()
  add_library(tests_${folder} OBJECT ${sources})
  target_include_directories(tests_${folder} PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
  target_link_libraries(tests_${folder} PRIVATE ashlar_internals)
  target_compile_options(tests_${folder} PRIVATE "$<$<CONFIG:Release>:${light_optimization}>")
  if(NOT folder IN_LIST ASHLAR_PLAIN_MODULES)
    ashlar_use_precompiled_header(tests_${folder})
  endif()
  target_sources(ashlar_tests PRIVATE $<TARGET_OBJECTS:tests_${folder}>)

  set(suites)
  foreach(source IN LISTS sources)
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${source})
    file(STRINGS ${source} declarations REGEX "^TEST(_F|_P)?\\(")
    list(TRANSFORM declarations REPLACE "^TEST(_F|_P)?\\(([A-Za-z0-9]+),.*" "\\2")
    list(APPEND suites ${declarations})
  endforeach()
  list(REMOVE_DUPLICATES suites)

  foreach(suite IN LISTS suites)
    set(command $<TARGET_FILE:ashlar_tests> --gtest_brief=1 --gtest_filter=${suite}.*:*/${suite}.*)
    add_test(NAME ${folder}.${suite} COMMAND ${command})
    set_tests_properties(${folder}.${suite} PROPERTIES ENVIRONMENT "${mpi_environment}" TIMEOUT 900)
    if(suite MATCHES "Parallel$")
      add_test(NAME ${folder}.${suite}.3-ranks COMMAND ${MPIRUN} -np 3 ${command})
      set_tests_properties(${folder}.${suite}.3-ranks PROPERTIES
                           ENVIRONMENT "${mpi_environment}" TIMEOUT 900 PROCESSORS 3)
    endif()
  endforeach()
endforeach()

set_source_files_properties(support/files.cc PROPERTIES COMPILE_DEFINITIONS
  "ASHLAR_SOURCE_DIR=\"${PROJECT_SOURCE_DIR}\";ASHLAR_PROGRAM=\"${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/ashlar\"")

# Debian's Selenium is for Debian's Python, which need not be the first on the path.
find_program(SELENIUM_PYTHON python3 HINTS /usr/bin REQUIRED)
foreach(script IN ITEMS command/limits command/sources command/study report/browser)
  string(REPLACE "/" "." name ${script})
  add_test(NAME ${name}
           COMMAND ${SELENIUM_PYTHON} ${CMAKE_CURRENT_SOURCE_DIR}/${script}_test.py $<TARGET_FILE:ashlar_command>)
  set_tests_properties(${name} PROPERTIES ENVIRONMENT "${mpi_environment}" TIMEOUT 900 PROCESSORS 2)
endforeach()

if(ASHLAR_INSTALL)
  add_test(NAME package.installed
           COMMAND ${CMAKE_COMMAND} -D BUILD=${PROJECT_BINARY_DIR} -D GENERATOR=${CMAKE_GENERATOR}
                   -D COMPILER=${CMAKE_CXX_COMPILER} -P ${CMAKE_CURRENT_SOURCE_DIR}/package/installed.cmake)
  set_tests_properties(package.installed PROPERTIES ENVIRONMENT "${mpi_environment}" TIMEOUT 1200 COST 1000)
endif()

add_test(NAME layering COMMAND ${CMAKE_COMMAND} -D ROOT=${PROJECT_SOURCE_DIR} -D "MODULES=${ASHLAR_MODULES}"
         -D "PLAIN_MODULES=${ASHLAR_PLAIN_MODULES}" -P ${CMAKE_CURRENT_SOURCE_DIR}/layering.cmake)
