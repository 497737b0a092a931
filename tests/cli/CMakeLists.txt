zetaopt_test(cli_test
  SOURCES
    dakota_files_test.cc
    differences_test.cc
    file_lock_test.cc
    job_test.cc
    picker_test.cc
    scripts_test.cc
    study_test.cc
    template_test.cc
    text_test.cc
  DEPS zetaopt_cli zetaopt_test_support)

foreach(parser dakota_results solver_output study template)
  zetaopt_fuzzer(fuzz_${parser} SOURCES fuzz/${parser}.cc DEPS zetaopt_couplers)
endforeach()
