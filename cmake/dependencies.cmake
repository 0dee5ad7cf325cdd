# Defines the target glofrac_dependencies, or stops with one list of everything that is missing.

set(missing "")
macro(require found description)
  if(NOT ${found})
    string(APPEND missing "\n  ${description}")
  endif()
endmacro()

find_package(deal.II 9.4 QUIET HINTS ${DEAL_II_DIR} $ENV{DEAL_II_DIR})
require(deal.II_FOUND "deal.II 9.4 or later; set DEAL_II_DIR to its installation (libdeal.ii-dev)")
# Those libraries are called directly too, and must be the very ones that deal.II has loaded.
foreach(feature MPI P4EST TRILINOS)
  if(deal.II_FOUND)
    require(DEAL_II_WITH_${feature} "a deal.II that was built with DEAL_II_WITH_${feature}=ON (libdeal.ii-dev)")
  endif()
endforeach()

# Appends the include folders of an imported target, and of all that it links, to DEAL_II_INCLUDE_DIRS.
function(collect_include_dirs target)
  if(NOT TARGET ${target})
    return()
  endif()
  get_target_property(folders ${target} INTERFACE_INCLUDE_DIRECTORIES)
  get_target_property(libraries ${target} INTERFACE_LINK_LIBRARIES)
  if(folders)
    list(APPEND DEAL_II_INCLUDE_DIRS ${folders})
  endif()
  foreach(library ${libraries})
    collect_include_dirs(${library})
  endforeach()
  set(DEAL_II_INCLUDE_DIRS ${DEAL_II_INCLUDE_DIRS} PARENT_SCOPE)
endfunction()

if(deal.II_FOUND)
  if(DEAL_II_BUILD_TYPE MATCHES Release)
    set(deal_ii_target ${DEAL_II_TARGET_RELEASE})
  else()
    set(deal_ii_target ${DEAL_II_TARGET_DEBUG})
  endif()
  if(NOT TARGET ${deal_ii_target})
    include(${DEAL_II_TARGET_CONFIG})
  endif()
  # From 9.5 on, only the targets know where deal.II and its own libraries are.
  if(NOT DEAL_II_INCLUDE_DIRS)
    collect_include_dirs(${deal_ii_target})
  endif()
endif()

# Eigen takes a request for one major version to exclude the later ones, so the version is compared here.
find_package(Eigen3 QUIET NO_MODULE)
if(Eigen3_VERSION VERSION_LESS 3.4)
  set(Eigen3_FOUND FALSE)
endif()
require(Eigen3_FOUND "Eigen 3.4 or later (libeigen3-dev)")
find_package(TBB QUIET CONFIG)
require(TBB_FOUND "oneTBB (libtbb-dev)")
find_package(fmt 8 QUIET)
require(fmt_FOUND "fmt 8 or later (libfmt-dev)")
find_package(CLI11 QUIET)
require(CLI11_FOUND "CLI11 (libcli11-dev)")
find_package(nlohmann_json 3 QUIET)
require(nlohmann_json_FOUND "nlohmann-json (nlohmann-json3-dev)")
find_package(pugixml QUIET)
require(pugixml_FOUND "pugixml (libpugixml-dev)")
find_package(Boost QUIET)
require(Boost_FOUND "Boost's headers (libboost-dev)")
find_package(ICU QUIET COMPONENTS uc i18n)
require(ICU_FOUND "ICU (libicu-dev)")
find_package(OpenMP QUIET COMPONENTS CXX)
require(OpenMP_CXX_FOUND "a compiler with OpenMP (g++)")

find_path(SUITESPARSE_INCLUDE_DIR cholmod.h PATH_SUFFIXES suitesparse HINTS ${DEAL_II_INCLUDE_DIRS})
find_library(CHOLMOD_LIBRARY cholmod HINTS ${SUITESPARSE_INCLUDE_DIR}/../lib)
find_library(UMFPACK_LIBRARY umfpack HINTS ${SUITESPARSE_INCLUDE_DIR}/../lib)
require(SUITESPARSE_INCLUDE_DIR "SuiteSparse's headers (libsuitesparse-dev)")
require(CHOLMOD_LIBRARY "CHOLMOD (libsuitesparse-dev)")
require(UMFPACK_LIBRARY "UMFPACK (libsuitesparse-dev)")

find_path(MUPARSER_INCLUDE_DIR muParser.h HINTS ${DEAL_II_INCLUDE_DIRS})
find_library(MUPARSER_LIBRARY muparser HINTS ${MUPARSER_INCLUDE_DIR}/../lib)
require(MUPARSER_INCLUDE_DIR "muParser's headers (libmuparser-dev)")
require(MUPARSER_LIBRARY "muParser (libmuparser-dev)")

find_path(GMSH_INCLUDE_DIR gmsh.h HINTS ${DEAL_II_INCLUDE_DIRS})
find_library(GMSH_LIBRARY gmsh HINTS ${GMSH_INCLUDE_DIR}/../lib)
require(GMSH_INCLUDE_DIR "Gmsh's headers (libgmsh-dev)")
require(GMSH_LIBRARY "the Gmsh library (libgmsh-dev)")

find_package(MPI QUIET COMPONENTS C)
require(MPI_C_FOUND "MPI (libopenmpi-dev)")
find_path(P4EST_INCLUDE_DIR p8est.h HINTS ${DEAL_II_INCLUDE_DIRS})
require(P4EST_INCLUDE_DIR "p4est's headers (libp4est-dev)")
find_path(TRILINOS_INCLUDE_DIR ml_MultiLevelPreconditioner.h PATH_SUFFIXES trilinos HINTS ${DEAL_II_INCLUDE_DIRS})
require(TRILINOS_INCLUDE_DIR "Trilinos's headers, with ML and Epetra (libtrilinos-ml-dev)")
set(cluster_libraries "")
foreach(name p4est sc ml epetra teuchosparameterlist teuchoscomm teuchoscore)
  find_library(${name}_LIBRARY NAMES trilinos_${name} ${name}
    HINTS ${P4EST_INCLUDE_DIR}/../lib ${TRILINOS_INCLUDE_DIR}/../lib)
  require(${name}_LIBRARY "the library ${name}, of p4est or Trilinos (libp4est-dev, libtrilinos-ml-dev)")
  list(APPEND cluster_libraries ${${name}_LIBRARY})
endforeach()

find_path(DEFLATE_INCLUDE_DIR libdeflate.h)
find_library(DEFLATE_LIBRARY deflate HINTS ${DEFLATE_INCLUDE_DIR}/../lib)
require(DEFLATE_INCLUDE_DIR "libdeflate's headers (libdeflate-dev)")
require(DEFLATE_LIBRARY "libdeflate (libdeflate-dev)")

if(GLOFRAC_TESTS)
  find_package(GTest QUIET)
  require(GTest_FOUND "GoogleTest (libgtest-dev), or configure with -DGLOFRAC_TESTS=OFF")
endif()

if(missing)
  message(FATAL_ERROR "glofrac needs the following (Debian's package in brackets). "
    "Install them, or add their prefixes to CMAKE_PREFIX_PATH:${missing}\n")
endif()

add_library(glofrac_dependencies INTERFACE)
target_include_directories(glofrac_dependencies SYSTEM INTERFACE
  ${DEAL_II_INCLUDE_DIRS} ${SUITESPARSE_INCLUDE_DIR} ${MUPARSER_INCLUDE_DIR} ${GMSH_INCLUDE_DIR} ${P4EST_INCLUDE_DIR}
  ${TRILINOS_INCLUDE_DIR} ${MPI_C_INCLUDE_DIRS} ${DEFLATE_INCLUDE_DIR})
target_compile_definitions(glofrac_dependencies INTERFACE ${DEAL_II_USER_DEFINITIONS} EIGEN_DONT_PARALLELIZE
  OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)
if(NOT DEAL_II_BUILD_TYPE MATCHES Release)
  target_compile_definitions(glofrac_dependencies INTERFACE DEBUG)
endif()
# The headers of a deal.II that was built for AVX refuse to compile without it. A native build has it anyway.
if(NOT GLOFRAC_NATIVE)
  separate_arguments(processor_flags UNIX_COMMAND "${DEAL_II_CXX_FLAGS} ${DEAL_II_CXX_FLAGS_RELEASE}")
  list(FILTER processor_flags INCLUDE REGEX "^-m(arch=|cpu=|avx|sse|fma|altivec|vsx)")
  target_compile_options(glofrac_dependencies INTERFACE ${processor_flags})
endif()
target_link_libraries(glofrac_dependencies INTERFACE ${deal_ii_target} Eigen3::Eigen fmt::fmt CLI11::CLI11
  nlohmann_json::nlohmann_json Boost::headers OpenMP::OpenMP_CXX TBB::tbb ICU::uc ICU::i18n pugixml::pugixml
  ${CHOLMOD_LIBRARY} ${UMFPACK_LIBRARY} ${MUPARSER_LIBRARY} ${GMSH_LIBRARY} ${DEFLATE_LIBRARY} ${cluster_libraries}
  ${MPI_C_LIBRARIES})

# deal.II names hundreds of libraries that glofrac does not call itself.
target_link_options(glofrac_dependencies INTERFACE LINKER:--as-needed
  LINKER:--version-script=${CMAKE_CURRENT_LIST_DIR}/private_symbols.map)
include(CheckLinkerFlag)
check_linker_flag(CXX -fuse-ld=gold has_gold)
target_link_options(glofrac_dependencies INTERFACE $<$<BOOL:${has_gold}>:-fuse-ld=gold>)

find_program(CCACHE_PROGRAM ccache)
if(CCACHE_PROGRAM AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
  set(CMAKE_CXX_COMPILER_LAUNCHER ${CCACHE_PROGRAM})
endif()
