# Installs the build folder BUILD, moves the tree, and uses it as a stranger would.
cmake_minimum_required(VERSION 3.25)

function(call)
  execute_process(COMMAND ${ARGN} WORKING_DIRECTORY ${scratch} COMMAND_ERROR_IS_FATAL ANY)
endfunction()

function(build_against_package source name)
  call(${CMAKE_COMMAND} -S ${source} -B ${name} -G ${GENERATOR} -D CMAKE_PREFIX_PATH=${scratch}/moved
       -D CMAKE_CXX_COMPILER=${COMPILER} "-D CMAKE_CXX_FLAGS=-Wall -Wextra -Werror")
  call(${CMAKE_COMMAND} --build ${name} --parallel 1)
endfunction()

set(scratch ${BUILD}/installed)
file(REMOVE_RECURSE ${scratch})
file(MAKE_DIRECTORY ${scratch})
call(${CMAKE_COMMAND} --install ${BUILD} --prefix ${scratch}/first)
file(RENAME ${scratch}/first ${scratch}/moved)

file(GET_RUNTIME_DEPENDENCIES EXECUTABLES ${scratch}/moved/bin/ashlar PRE_INCLUDE_REGEXES ashlar PRE_EXCLUDE_REGEXES .
     RESOLVED_DEPENDENCIES_VAR library)
cmake_path(IS_PREFIX scratch "${library}" NORMALIZE is_own)
if(NOT is_own)
  message(FATAL_ERROR "The installed command loads '${library}'.")
endif()

call(moved/bin/ashlar run moved/share/ashlar/prm/lshape.prm --output lshape)
file(READ ${scratch}/lshape/results.json results)
string(JSON cycles LENGTH "${results}" cycles)
math(EXPR last "${cycles} - 1")
string(JSON error GET "${results}" cycles ${last} errors h1_relative)
if(NOT error LESS 2e-5)
  message(FATAL_ERROR "The L-shape's relative error is ${error}.")
endif()

build_against_package(moved/share/ashlar/apps/template template)
call(${CMAKE_CTEST_COMMAND} --test-dir template --output-on-failure --no-tests=error)
build_against_package(moved/share/ashlar/apps/modules modules)
call(${CMAKE_CTEST_COMMAND} --test-dir modules --verbose --no-tests=error)
build_against_package(${CMAKE_CURRENT_LIST_DIR}/headers headers)
file(REMOVE_RECURSE ${scratch})
