# The plain types of a problem and its run: headers without code, shared with the client.
add_library(zetaopt_types INTERFACE)
target_include_directories(zetaopt_types INTERFACE
  $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:include>)
target_compile_features(zetaopt_types INTERFACE cxx_std_20)

zetaopt_library(zetaopt_core
  SOURCES
    base/crew.cc
    base/mask.cc
    methods/barrier/barrier_search.cc
    methods/barrier/lbfgs_metric.cc
    methods/barrier/learning.cc
    methods/barrier/merit.cc
    methods/barrier/merit_gradient.cc
    methods/barrier/pair_store.cc
    methods/barrier/planning.cc
    methods/barrier/preconditioner.cc
    methods/barrier/recovery.cc
    methods/barrier/sizes.cc
    methods/fixed_search.cc
    methods/momentum_search.cc
    methods/make_search.cc
    methods/model/central_path.cc
    methods/model/convex_sum.cc
    methods/model/dense_ldl.cc
    methods/model/limited_curvature.cc
    methods/model/model_choice.cc
    methods/model/model_learning.cc
    methods/model/model_on_estimate.cc
    methods/model/model_planning.cc
    methods/model/model_recovery.cc
    methods/model/model_search.cc
    methods/model/newton_system.cc
    methods/model/partitioned_curvature.cc
    methods/model/power_model.cc
    methods/model/quadratic_model.cc
    methods/model/quadratic_program.cc
    methods/model/secant_hessian.cc
    methods/model/slope_bias.cc
    methods/model/sparse_ldl.cc
    methods/model/step_planner.cc
    methods/parts/domain.cc
    methods/parts/root_barrier.cc
    methods/parts/scaling.cc
    methods/secant/jacobian_estimate.cc
    methods/secant/joint_filter.cc
    methods/secant/row_filter.cc
    methods/secant/secant_search.cc
    methods/secant/weight_choice.cc
    methods/verdict_check.cc
    run/optimizer.cc
    run/report.cc
    run/run.cc
    run/run_failures.cc
    run/run_state.cc
    run/standard_form.cc
    run/validation.cc
  PUBLIC_DEPS zetaopt_types absl::status absl::statusor
  DEPS Threads::Threads absl::function_ref absl::inlined_vector absl::strings absl::str_format $<BUILD_INTERFACE:Eigen3::Eigen>)
add_library(zetaopt::core ALIAS zetaopt_core)
# The first three let the kernels vectorize. Fused multiply-adds would make the designs depend on
# the processor.
set(ZETAOPT_KERNEL_OPTIONS -fopenmp-simd -fno-math-errno -fno-trapping-math -ffp-contract=off)
if(ZETAOPT_SANITIZE)
  # Instrumented and not inlined, Eigen is hundreds of times slower, and tests of whole runs time out.
  list(APPEND ZETAOPT_KERNEL_OPTIONS -O1)
endif()
if(ZETAOPT_BUILD_FUZZERS)
  # The fuzzer's call at every comparison would cost more than the inner loops themselves.
  list(APPEND ZETAOPT_KERNEL_OPTIONS -fno-sanitize-coverage=trace-cmp,stack-depth)
endif()
target_compile_options(zetaopt_core PRIVATE ${ZETAOPT_KERNEL_OPTIONS})
zetaopt_add_parts(shape)
