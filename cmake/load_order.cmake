# The loader seeks every symbol in one library after another. OpenCASCADE and OpenBLAS have many symbols, and stand far
# back among the 200 libraries that deal.II loads. Naming them first saves about a fifth of the start-up.
# A build that is meant to run elsewhere leaves this out, since it should depend only on what it calls.

find_program(LDD_PROGRAM ldd)
get_target_property(deal_ii_library ${deal_ii_target} LOCATION)
if(GLOFRAC_NATIVE AND LDD_PROGRAM AND deal_ii_library)
  execute_process(COMMAND ${LDD_PROGRAM} ${deal_ii_library} OUTPUT_VARIABLE loaded ERROR_QUIET)
  string(REGEX MATCHALL "/[^ \t\n]*/lib(TK[A-Za-z0-9]+|openblas)\\.so[.0-9]*" large_libraries "${loaded}")
  if(large_libraries)
    target_link_options(glofrac PRIVATE LINKER:--push-state,--no-as-needed
      ${deal_ii_library} ${GMSH_LIBRARY} ${large_libraries} LINKER:--pop-state)
  endif()
endif()
