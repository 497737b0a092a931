find_package(benchmark CONFIG REQUIRED)
zetaopt_program(zetaopt-bench-step
  SOURCES step_bench.cc
  DEPS zetaopt_test_support zetaopt_valley benchmark::benchmark Eigen3::Eigen)

zetaopt_program(zetaopt-bench-evaluation
  SOURCES evaluation.cc raw_exchange.cc
  DEPS zetaopt_client zetaopt_test_support zetaopt_valley)
add_dependencies(zetaopt-bench-evaluation zetaopt-server)
