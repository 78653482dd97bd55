# Compiles each installed header by itself.
cmake_minimum_required(VERSION 3.25)
project(headers LANGUAGES CXX)
find_package(ashlar REQUIRED)

file(GLOB_RECURSE headers RELATIVE ${CMAKE_PREFIX_PATH}/include ${CMAKE_PREFIX_PATH}/include/*.h)
foreach(header IN LISTS headers)
  file(WRITE ${PROJECT_BINARY_DIR}/${header}.cc "#include <${header}>\n")
  list(APPEND sources ${PROJECT_BINARY_DIR}/${header}.cc)
endforeach()
add_library(headers OBJECT ${sources})
target_link_libraries(headers PRIVATE ashlar::ashlar)
