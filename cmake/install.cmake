# cmake --install, and the Debian package that cpack makes from it.

include(GNUInstallDirs)
set_target_properties(glofrac PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
install(TARGETS glofrac)
install(DIRECTORY prm DESTINATION ${CMAKE_INSTALL_DATADIR}/glofrac)
install(DIRECTORY python/examples DESTINATION ${CMAKE_INSTALL_DATADIR}/glofrac USE_SOURCE_PERMISSIONS
  PATTERN __pycache__ EXCLUDE)
install(DIRECTORY python/glofrac DESTINATION lib/python3/dist-packages PATTERN __pycache__ EXCLUDE)
# The tutorials' files stand beside the cases too, since minimal systems leave out the folder of the manual.
# What a run of them in the checkout has left there is not installed.
set(tutorial_results REGEX "/tutorial/(output|[^/]*\\.(msh|out|12d|cvg|dat|dof|frd|mas|sta|sti))$" EXCLUDE)
install(DIRECTORY doc/tutorial DESTINATION ${CMAKE_INSTALL_DATADIR}/glofrac ${tutorial_results} PATTERN *.md EXCLUDE)
install(DIRECTORY doc DESTINATION ${CMAKE_INSTALL_DOCDIR} ${tutorial_results})
install(FILES README.md CHANGELOG.md LICENSE DESTINATION ${CMAKE_INSTALL_DOCDIR})

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The glofrac maintainers")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "Breaking loads, stress intensity factors and fatigue lives by finite elements")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
# Any BLAS satisfies the libraries, but the reference one makes factorizations several times slower.
set(CPACK_DEBIAN_PACKAGE_DEPENDS "libopenblas0-serial | libopenblas0, python3, python3-numpy")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "gmsh, calculix-ccx, python3-scipy")
if(GLOFRAC_NATIVE)
  file(WRITE ${PROJECT_BINARY_DIR}/refuse_native.cmake
    "message(FATAL_ERROR \"This build may run only on this processor. Use scripts/package.\")")
  set(CPACK_PROJECT_CONFIG_FILE ${PROJECT_BINARY_DIR}/refuse_native.cmake)
endif()
include(CPack)
