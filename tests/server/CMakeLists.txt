find_package(nlohmann_json CONFIG REQUIRED)

zetaopt_library(zetaopt_valley SOURCES support/valley.cc PUBLIC_DEPS zetaopt_core)
zetaopt_library(zetaopt_server_testing
  SOURCES support/api.cc support/facts.cc
  PUBLIC_DEPS zetaopt_test_support zetaopt_valley zetaopt_wire)
target_compile_options(zetaopt_server_testing PRIVATE -O0)

zetaopt_test(server_test
  SOURCES
    access_test.cc
    bad_input_test.cc
    cgroup_test.cc
    going_on_test.cc
    long_step_test.cc
    process_test.cc
    recovery_test.cc
    session_test.cc
    store_test.cc
  DEPS zetaopt_server_testing zetaopt_sessions nlohmann_json::nlohmann_json
  NEEDS zetaopt-server)

zetaopt_test(server_concurrency_test LABEL concurrency
  SOURCES concurrency_test.cc
  DEPS zetaopt_client zetaopt_server_testing
  NEEDS zetaopt-server)

add_library(faulty_disk MODULE)
_zetaopt_configure(faulty_disk SOURCES tools/faulty_disk.cc)
add_library(network_disk MODULE)
_zetaopt_configure(network_disk SOURCES tools/network_disk.cc)
zetaopt_program(valley-client SOURCES tools/valley_client.cc DEPS zetaopt_client zetaopt_valley)
zetaopt_test(server_crash_test LABEL slow
  SOURCES disk_fault_test.cc frozen_database_test.cc kill_test.cc network_disk_test.cc
  DEPS zetaopt_server_testing
  NEEDS faulty_disk network_disk valley-client zetaopt zetaopt-server)
target_compile_definitions(server_crash_test PRIVATE
  ZETAOPT_FAULTY_DISK="$<TARGET_FILE:faulty_disk>" ZETAOPT_NETWORK_DISK="$<TARGET_FILE:network_disk>")

zetaopt_program(make-data-fixture SOURCES tools/make_fixture.cc DEPS zetaopt_server_testing)
add_dependencies(make-data-fixture zetaopt-server)

zetaopt_fuzzer(request_fuzzer
  SOURCES tools/request_fuzzer.cc
  DEPS zetaopt_sessions zetaopt_test_support zetaopt_valley)
