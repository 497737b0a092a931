find_package(nlohmann_json CONFIG REQUIRED)

add_library(poor_file_system MODULE poor_file_system.cc)

zetaopt_test(end_to_end_test
  SOURCES
    adjoint_test.cc
    check_test.cc
    cluster_test.cc
    jib_test.cc
    kill_test.cc
    model_test.cc
    outage_test.cc
    run_test.cc
    sessions_test.cc
    study_folder.cc
  DEPS zetaopt_test_support absl::strings absl::str_format nlohmann_json::nlohmann_json
  NEEDS zetaopt zetaopt-server poor_file_system
  LABEL slow)
target_compile_definitions(end_to_end_test PRIVATE
  ZETAOPT_POOR_FILE_SYSTEM="$<TARGET_FILE:poor_file_system>")
