zetaopt_program(zetaopt-bench-load SOURCES load.cc DEPS zetaopt_server_testing)
add_dependencies(zetaopt-bench-load zetaopt-server)
