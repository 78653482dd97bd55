function(ashlar_add_program target name source)
  add_executable(${target} ${ARGN} ${source})
  set_target_properties(${target} PROPERTIES OUTPUT_NAME ${name})
  target_link_libraries(${target} PRIVATE ashlar::ashlar ashlar_options)
endfunction()

ashlar_add_program(ashlar_command ashlar ashlar/main.cc)

if(ASHLAR_EXAMPLES)
  foreach(name IN ITEMS conductance elasticity nonlinear plugins transport)
    ashlar_add_program(ashlar_${name} ${name} ${name}/${name}.cc)
  endforeach()
  # For the linter; their own projects are built by the test of the installed package.
  ashlar_add_program(ashlar_template my_app template/main.cc EXCLUDE_FROM_ALL)
  foreach(name IN ITEMS ldg substructuring)
    ashlar_add_program(ashlar_${name} ${name} modules/${name}.cc EXCLUDE_FROM_ALL)
  endforeach()
endif()
