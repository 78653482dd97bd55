# Runs layer.prm, and checks its error against the exact solution.
execute_process(COMMAND ${APP} run ${CMAKE_CURRENT_LIST_DIR}/layer.prm --output layer COMMAND_ERROR_IS_FATAL ANY)
file(READ layer/results.json results)
string(JSON cycles LENGTH "${results}" cycles)
math(EXPR last "${cycles} - 1")
string(JSON error GET "${results}" cycles ${last} errors h1_relative)
if(NOT error LESS 1e-5)
  message(FATAL_ERROR "The relative H1 error is ${error}.")
endif()
