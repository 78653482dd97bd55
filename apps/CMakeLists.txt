find_package(CLI11 REQUIRED)

add_executable(ashlar_command ashlar/main.cc)
set_target_properties(ashlar_command PROPERTIES OUTPUT_NAME ashlar)
target_link_libraries(ashlar_command PRIVATE ashlar::ashlar ashlar_options CLI11::CLI11)
# It only reads the command line, and CLI11 is slow to optimize.
target_compile_options(ashlar_command PRIVATE -O0)
