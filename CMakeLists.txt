cmake_minimum_required(VERSION 3.18)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Release, RelWithDebInfo or Debug")
endif()
project(glofrac VERSION 0.1.0 LANGUAGES C CXX)

option(GLOFRAC_NATIVE "Use all vector instructions of the building machine; turn off to run elsewhere" ON)
option(GLOFRAC_WERROR "Treat warnings as errors" OFF)
option(GLOFRAC_TESTS "Build the tests" ON)
option(GLOFRAC_UNITY "Compile by folder, which speeds up the first build and slows the later ones" ON)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

include(cmake/dependencies.cmake)

# An object library, so that the linker keeps plug-ins that nothing refers to by name.
file(GLOB_RECURSE library_sources CONFIGURE_DEPENDS src/*/*.cc)
add_library(glofrac_library OBJECT ${library_sources})
target_include_directories(glofrac_library PUBLIC include)
target_link_libraries(glofrac_library PUBLIC glofrac_dependencies)
target_compile_definitions(glofrac_library PUBLIC GLOFRAC_VERSION="${PROJECT_VERSION}")
target_compile_options(glofrac_library PUBLIC -Wall -Wextra -fno-math-errno -fno-trapping-math
  $<$<BOOL:${GLOFRAC_NATIVE}>:-march=native> $<$<BOOL:${GLOFRAC_WERROR}>:-Werror>)
# Eigen loads whole AVX2 registers, which stalls after the half-width stores that compilers prefer on some processors.
include(CheckCXXSourceCompiles)
set(CMAKE_REQUIRED_FLAGS "-march=native -mprefer-vector-width=256")
check_cxx_source_compiles("#if !defined(__AVX2__) || defined(__AVX512F__)\n#error\n#endif\nint main() {}" widest_is_avx2)
unset(CMAKE_REQUIRED_FLAGS)
if(GLOFRAC_NATIVE AND widest_is_avx2)
  target_compile_options(glofrac_library PUBLIC -mprefer-vector-width=256)
endif()
# The AVX-512 headers of these compilers initialize a value with itself to leave it undefined (GCC bug 105593).
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_COMPILER_VERSION MATCHES "^12\\.[012]\\.")
  target_compile_options(glofrac_library PUBLIC -Wno-init-self)
endif()

# Parsing Eigen is most of what a small file costs. Parsing deal.II costs more, so only a few files include it.
target_precompile_headers(glofrac_library PRIVATE <Eigen/Core> <Eigen/SparseCore> <Eigen/LU> <fmt/format.h>
  <algorithm> <deque> <filesystem> <functional> <map> <memory> <optional> <set>)

# Files of one folder instantiate the same templates, so a folder is compiled as one unit. The kernels are not,
# since a large unit makes the compiler inline less.
set_target_properties(glofrac_library PROPERTIES UNITY_BUILD ${GLOFRAC_UNITY} UNITY_BUILD_MODE GROUP)
foreach(folder adaptivity analysis app body case deck formats geometry global growth input interface local mesh output stepping)
  file(GLOB_RECURSE folder_sources src/${folder}/*.cc)
  set_source_files_properties(${folder_sources} PROPERTIES UNITY_GROUP ${folder})
endforeach()
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU)
  # GCC takes the files of such a unit for headers, in which types of an unnamed namespace would be a mistake.
  target_compile_options(glofrac_library PRIVATE -Wno-subobject-linkage)
endif()
set(deal_ii_sources src/app/command_line.cc src/fem/constraints.cc src/fem/reference_cell.cc src/global/discretize.cc
  src/input/parameters.cc src/mesh/box.cc src/solvers/multigrid.cc)
set_source_files_properties(${deal_ii_sources} PROPERTIES UNITY_GROUP deal_ii)
set_source_files_properties(src/output/checkpoint.cc src/parallel/ranks.cc PROPERTIES SKIP_PRECOMPILE_HEADERS ON)
set_source_files_properties(src/adaptivity/tuning.cc src/global/global_elements.cc
  PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

add_executable(glofrac src/main.cc)
target_link_libraries(glofrac PRIVATE glofrac_library)

# The program with other constants of growth and grading, for benchmarks/tuning.py.
add_executable(glofrac_detuned EXCLUDE_FROM_ALL src/main.cc benchmarks/detuned.cc
  $<FILTER:$<TARGET_OBJECTS:glofrac_library>,EXCLUDE,/tuning\\.cc>)
target_include_directories(glofrac_detuned PRIVATE include)
target_link_libraries(glofrac_detuned PRIVATE glofrac_dependencies)

include(cmake/install.cmake)

# The flags with which scripts/lint parses the sources.
file(GENERATE OUTPUT lint_flags.txt CONTENT "-std=c++17\n-I${PROJECT_SOURCE_DIR}/include
-I${PROJECT_SOURCE_DIR}/tests/support
-isystem$<JOIN:$<REMOVE_DUPLICATES:$<FILTER:$<TARGET_PROPERTY:glofrac_dependencies,INTERFACE_INCLUDE_DIRECTORIES>,EXCLUDE,^/usr/include$>>,\n-isystem>
-DNDEBUG\n-DGLOFRAC_VERSION=\"\"\n-DGLOFRAC_SOURCE_DIR=\"\"\n-DGLOFRAC_BINARY_DIR=\"\"\n-DGLOFRAC_MPIEXEC=\"\"\n"
  CONDITION $<COMPILE_LANGUAGE:CXX>)

if(GLOFRAC_TESTS)
  enable_testing()
  add_subdirectory(tests)
  include(cmake/python.cmake)
endif()
