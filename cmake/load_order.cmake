# The loader seeks every symbol in one library after another. Those of OpenCASCADE, which deal.II and Gmsh load in
# any case, have many symbols and stand far back among 200. Naming them first saves a fifth of the start-up.
# A build that is meant to run elsewhere leaves this out, since it should depend only on what it calls.

find_program(LDD_PROGRAM ldd)
get_target_property(deal_ii_library ${deal_ii_target} LOCATION)
if(GLOFRAC_NATIVE AND LDD_PROGRAM AND deal_ii_library)
  execute_process(COMMAND ${LDD_PROGRAM} ${deal_ii_library} OUTPUT_VARIABLE loaded ERROR_QUIET)
  string(REGEX MATCHALL "/[^ \t\n]*/libTK[A-Za-z0-9]+\\.so[.0-9]*" cascade_libraries "${loaded}")
  if(cascade_libraries)
    target_link_options(glofrac PRIVATE LINKER:--push-state,--no-as-needed
      ${deal_ii_library} ${GMSH_LIBRARY} ${cascade_libraries} LINKER:--pop-state)
  endif()
endif()
