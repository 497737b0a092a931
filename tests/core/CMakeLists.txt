zetaopt_library(zetaopt_test_problems
  SOURCES problems/cec2006.cc problems/density_grid.cc problems/family.cc problems/structures.cc
    problems/test_problem.cc problems/topology.cc problems/trusses.cc
  PUBLIC_DEPS zetaopt_core
  DEPS absl::strings absl::str_format Eigen3::Eigen)

zetaopt_test(core_test
  SOURCES adjoint_solves_test.cc collocation_test.cc conversation_test.cc factorizations_test.cc
    hard_cases_test.cc hessian_test.cc metric_test.cc outage_test.cc power_model_test.cc
    properties_test.cc quadratic_program_test.cc scaling_test.cc secant_test.cc
    sparse_curvature_test.cc verdict_test.cc
  DEPS zetaopt_test_problems zetaopt_valley Eigen3::Eigen)
zetaopt_test(core_figures_test LABEL slow
  SOURCES evaluation_counts_test.cc jacobian_structures_test.cc paper_test.cc
  DEPS zetaopt_test_problems Eigen3::Eigen)
zetaopt_test(core_problems_test SOURCES structural_problems_test.cc DEPS zetaopt_test_problems)
zetaopt_test(core_preconditioner_test SOURCES preconditioner_test.cc DEPS zetaopt_core Eigen3::Eigen)
zetaopt_test(core_adjoint_structures_test LABEL slow
  SOURCES adjoint_structures_test.cc
  DEPS zetaopt_test_problems)
zetaopt_test(core_threads_test LABEL concurrency SOURCES threads_test.cc DEPS zetaopt_valley Eigen3::Eigen)

# The sanitizers bring an allocator of their own, so this one is kept from them by its label.
zetaopt_test(core_memory_test LABEL slow
  SOURCES memory_test.cc
  DEPS zetaopt_sphere zetaopt_test_problems zetaopt_valley)
target_link_options(core_memory_test PRIVATE LINKER:--wrap=malloc,--wrap=_Znwm)

zetaopt_program(print-designs SOURCES print_designs.cc DEPS zetaopt_sphere zetaopt_valley)

# For bench/evaluations, and for the guard of its figures in test_hock_schittkowski.py.
add_library(zetaopt_bench_bridge MODULE)
_zetaopt_configure(zetaopt_bench_bridge SOURCES problems/bridge.cc DEPS zetaopt_test_problems)
set_target_properties(zetaopt_bench_bridge PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
