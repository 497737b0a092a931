find_package(benchmark CONFIG REQUIRED)
zetaopt_program(zetaopt-bench-step
  SOURCES step_bench.cc
  DEPS zetaopt_test_support zetaopt_valley benchmark::benchmark Eigen3::Eigen)

zetaopt_program(zetaopt-bench-evaluation
  SOURCES evaluation.cc raw_exchange.cc
  DEPS zetaopt_client zetaopt_test_support zetaopt_valley)
add_dependencies(zetaopt-bench-evaluation zetaopt-server)

add_library(zetaopt_sparse_bridge MODULE)
_zetaopt_configure(zetaopt_sparse_bridge SOURCES sparse_bridge.cc DEPS zetaopt_core)
set_target_properties(zetaopt_sparse_bridge PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
