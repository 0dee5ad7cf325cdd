include(GoogleTest)

file(GLOB test_sources CONFIGURE_DEPENDS *.cc)
add_executable(glofrac_tests ${test_sources})
target_link_libraries(glofrac_tests PRIVATE glofrac_library GTest::gtest_main)
target_compile_definitions(glofrac_tests PRIVATE GLOFRAC_SOURCE_DIR="${PROJECT_SOURCE_DIR}"
  GLOFRAC_BINARY_DIR="${PROJECT_BINARY_DIR}")
# The tests spend their time in the library, so they are compiled quickly and in a few batches.
target_compile_options(glofrac_tests PRIVATE -O0)
set_target_properties(glofrac_tests PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 8)
add_dependencies(glofrac_tests glofrac)

gtest_discover_tests(glofrac_tests DISCOVERY_TIMEOUT 60 NO_PRETTY_VALUES PROPERTIES TIMEOUT 900)
