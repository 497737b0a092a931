find_package(nlohmann_json CONFIG REQUIRED)
pkg_check_modules(COUPLER_RE2 REQUIRED IMPORTED_TARGET re2)

zetaopt_library(zetaopt_files
  SOURCES
    adjoint_command.cc
    cell.cc
    cells.cc
    dakota_coupler.cc
    dakota_parameters.cc
    dakota_results.cc
    files_coupler.cc
    formula.cc
    free_text.cc
    json_path.cc
    output_files.cc
    picker.cc
    solver_inputs.cc
    table.cc
    table_gap.cc
    table_header.cc
    table_layout.cc
    table_start.cc
    template.cc
  PUBLIC_DEPS zetaopt_coupling
  DEPS absl::cleanup nlohmann_json::nlohmann_json PkgConfig::COUPLER_RE2)
target_link_libraries(zetaopt_couplers PRIVATE zetaopt_files)
