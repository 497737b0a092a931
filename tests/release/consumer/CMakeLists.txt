# Builds the examples of the release in the folder RELEASE against the installed package.
cmake_minimum_required(VERSION 3.25)
project(released_examples LANGUAGES C CXX Fortran)

find_package(zetaopt 0.1 REQUIRED COMPONENTS core client c fortran)

set(components core client c fortran)
set(sources cpp/in_process.cc cpp/through_server.cc c/cantilever.c fortran/cantilever.f90)
foreach(component source IN ZIP_LISTS components sources)
  cmake_path(GET source STEM stem)
  add_executable(${component}-${stem} ${RELEASE}/examples/${source})
  target_link_libraries(${component}-${stem} PRIVATE zetaopt::${component})
endforeach()

# The sphere's four runs are too long for this suite, so its use of the client is only compiled.
add_library(sphere OBJECT ${RELEASE}/examples/sphere/main.cc)
target_include_directories(sphere PRIVATE ${RELEASE})
target_link_libraries(sphere PRIVATE zetaopt::client)
