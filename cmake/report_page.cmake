# Joins the report's page, style and scripts with D3 into one C++ string literal, report_page.inc. That happens
# while configuring, so that the linter finds it too.

find_file(D3_SCRIPT d3.min.js PATHS /usr/share/nodejs/d3/dist DOC "d3.min.js of D3 5" REQUIRED)
cmake_path(GET D3_SCRIPT PARENT_PATH d3_folder)
find_file(D3_LICENSE NAMES LICENSE copyright PATHS ${d3_folder}/.. /usr/share/doc/node-d3 NO_DEFAULT_PATH
          DOC "D3's licence, which each report carries" REQUIRED)

function(ashlar_read_files variable)
  set(text "")
  foreach(file IN LISTS ARGN)
    cmake_path(ABSOLUTE_PATH file BASE_DIRECTORY ${PROJECT_SOURCE_DIR}/source/report/page)
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${file})
    file(READ ${file} content)
    string(APPEND text "${content}")
  endforeach()
  set(${variable} "${text}" PARENT_SCOPE)
endfunction()

function(ashlar_embed_report_page target)
  ashlar_read_files(page page.html)
  ashlar_read_files(STYLE style.css)
  ashlar_read_files(D3 ${D3_SCRIPT})
  ashlar_read_files(D3_NOTICE ${D3_LICENSE})
  ashlar_read_files(SCRIPTS
    text.js elements.js figure.js chart.js geometry.js camera.js map.js mesh_layer.js solution_layer.js
    problem.js run_pictures.js run.js partition.js study_plots.js study.js main.js)
  string(REGEX REPLACE "//# sourceMappingURL=[^\n]*" "" D3 "${D3}")
  string(CONFIGURE "${page}" page @ONLY)

  set(folder ${CMAKE_CURRENT_BINARY_DIR}/generated)
  file(WRITE ${folder}/report_page.draft "R\"ashlar_page(${page})ashlar_page\"\n")
  file(COPY_FILE ${folder}/report_page.draft ${folder}/report_page.inc ONLY_IF_DIFFERENT)
  target_include_directories(${target} PRIVATE ${folder})
endfunction()
