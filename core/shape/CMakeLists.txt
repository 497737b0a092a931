# Shape control. Its objects become part of zetaopt_core.
find_package(nanoflann CONFIG REQUIRED)

add_library(zetaopt_shape OBJECT)
_zetaopt_configure(zetaopt_shape
  SOURCES clusters.cc damping.cc filter.cc fold_guard.cc helmholtz.cc motion_limits.cc multigrid.cc shape_map.cc
    shape_search.cc surface_locator.cc symmetry.cc validate_shape.cc vertex_morphing.cc
  DEPS zetaopt_types absl::statusor absl::strings Eigen3::Eigen nanoflann::nanoflann)
target_compile_options(zetaopt_shape PRIVATE ${ZETAOPT_KERNEL_OPTIONS})
target_sources(zetaopt_core PRIVATE $<TARGET_OBJECTS:zetaopt_shape>)
