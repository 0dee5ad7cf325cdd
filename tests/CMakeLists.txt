include(GoogleTest)

# The folders are those of src.
file(GLOB test_sources CONFIGURE_DEPENDS */*_test.cc support/*.cc)
add_executable(glofrac_tests ${test_sources})
target_include_directories(glofrac_tests PRIVATE support)
target_link_libraries(glofrac_tests PRIVATE glofrac_library GTest::gtest_main)
target_compile_definitions(glofrac_tests PRIVATE GLOFRAC_SOURCE_DIR="${PROJECT_SOURCE_DIR}"
  GLOFRAC_BINARY_DIR="${PROJECT_BINARY_DIR}" GLOFRAC_MPIEXEC="${MPIEXEC_EXECUTABLE}")
# The tests spend their time in the library, so they are compiled quickly and in a few batches.
target_compile_options(glofrac_tests PRIVATE -O0)
set_target_properties(glofrac_tests PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 8)
add_dependencies(glofrac_tests glofrac)

# The same program with a crack law, a column and a bulk law more, each added by one file.
add_executable(glofrac_extended extension/quartic.cc extension/plywood.cc ${PROJECT_SOURCE_DIR}/src/main.cc)
target_link_libraries(glofrac_extended PRIVATE glofrac_library)
target_compile_options(glofrac_extended PRIVATE -O1)
add_dependencies(glofrac_tests glofrac_extended)

gtest_discover_tests(glofrac_tests DISCOVERY_TIMEOUT 60 NO_PRETTY_VALUES
  PROPERTIES TIMEOUT 900 ENVIRONMENT GLOFRAC_CHECK_INVARIANTS=1)

# The parsers alone, compiled with sanitizers; scripts/fuzz builds and runs this.
set(parsers input/text input/entry input/expression input/table input/csv input/number_table input/prm_reader
  input/number_columns input/sweep_plan mesh/import mesh/mesh mesh/global_mesh  mesh/body_check mesh/element mesh/curved
  mesh/smooth_boundary output/checkpoint output/files)
list(TRANSFORM parsers REPLACE ".+" "${PROJECT_SOURCE_DIR}/src/\\0.cc")
file(GLOB mesh_formats CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/src/formats/*.cc)
list(FILTER mesh_formats EXCLUDE REGEX "zoned_deck|deck_surfaces")
add_executable(glofrac_fuzz EXCLUDE_FROM_ALL fuzz/parsers.cc ${parsers} ${mesh_formats})
set(sanitizers -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all)
target_include_directories(glofrac_fuzz PRIVATE ${PROJECT_SOURCE_DIR}/include)
target_compile_definitions(glofrac_fuzz PRIVATE GLOFRAC_VERSION="" _GLIBCXX_ASSERTIONS)
target_compile_options(glofrac_fuzz PRIVATE -O0 -g1 -UNDEBUG ${sanitizers})
target_link_options(glofrac_fuzz PRIVATE ${sanitizers})
target_link_libraries(glofrac_fuzz PRIVATE glofrac_dependencies)
set_target_properties(glofrac_fuzz PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
