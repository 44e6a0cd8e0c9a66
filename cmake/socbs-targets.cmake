# Defines socbs::shared, socbs::static, and socbs::socbs, which is one of those two. The build tree
# and the installed package both call it. Further arguments go to add_library.
function(socbs_add_targets include_folder library_folder soname system_libraries)
  add_library(socbs::shared SHARED IMPORTED ${ARGN})
  set_target_properties(socbs::shared PROPERTIES
    IMPORTED_LOCATION "${library_folder}/${soname}"
    IMPORTED_SONAME "${soname}"
    INTERFACE_INCLUDE_DIRECTORIES "${include_folder}")

  add_library(socbs::static STATIC IMPORTED ${ARGN})
  set_target_properties(socbs::static PROPERTIES
    IMPORTED_LOCATION "${library_folder}/libsocbs.a"
    INTERFACE_LINK_LIBRARIES "${system_libraries}"
    INTERFACE_INCLUDE_DIRECTORIES "${include_folder}")

  add_library(socbs::socbs INTERFACE IMPORTED ${ARGN})
  if(SOCBS_USE_STATIC_LIBS)
    target_link_libraries(socbs::socbs INTERFACE socbs::static)
  else()
    target_link_libraries(socbs::socbs INTERFACE socbs::shared)
  endif()
endfunction()
