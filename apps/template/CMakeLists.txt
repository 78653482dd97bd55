cmake_minimum_required(VERSION 3.25)
project(my_app LANGUAGES CXX)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release) # the weak form is compiled here, and is ten times slower without it
endif()

find_package(ashlar 0.1 REQUIRED)

add_executable(my_app main.cc)
target_link_libraries(my_app PRIVATE ashlar::ashlar)

enable_testing()
add_test(NAME layer COMMAND ${CMAKE_COMMAND} -D APP=$<TARGET_FILE:my_app> -P ${PROJECT_SOURCE_DIR}/test.cmake)
