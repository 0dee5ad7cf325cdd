# The tests of the Python module, of its examples and of the report in a browser, and a few random cases.

function(add_python_test name folder)
  add_test(NAME ${name} COMMAND ${PROJECT_SOURCE_DIR}/scripts/python-for-tests -B ${ARGN}
    WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}/${folder})
  set_tests_properties(${name} PROPERTIES TIMEOUT 900 SKIP_REGULAR_EXPRESSION "OK \\(skipped=;skipped=all"
    ENVIRONMENT
    "GLOFRAC=${PROJECT_BINARY_DIR}/glofrac;PYTHONPATH=${PROJECT_SOURCE_DIR}/python;GLOFRAC_PYTHON=${GLOFRAC_PYTHON}")
endfunction()

foreach(suite test_module.Module test_module.Examples test_report.Report test_answers.Answers
    test_sweep_page.SweepPage)
  string(REGEX REPLACE ".*\\." "Python." name ${suite})
  add_python_test(${name} python/tests -m unittest ${suite})
endforeach()

foreach(seed 3 6 27 29 52 61 161 1058 1071 1072)
  add_python_test(Combinations.Seed${seed} benchmarks combinations.py --binary ${PROJECT_BINARY_DIR}/glofrac
    --dir ${PROJECT_BINARY_DIR}/tests/scratch/Combinations --seconds 120 ${seed} ${seed})
endforeach()
add_python_test(Combinations.PlainSeed14 benchmarks combinations.py --binary ${PROJECT_BINARY_DIR}/glofrac
  --dir ${PROJECT_BINARY_DIR}/tests/scratch/Combinations --seconds 120 --formulation plain 14 14)
