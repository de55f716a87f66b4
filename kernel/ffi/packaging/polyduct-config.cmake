# Defines polyduct::static and, where it is installed, polyduct::shared.
get_filename_component(_polyduct_prefix "${CMAKE_CURRENT_LIST_DIR}/../../.." ABSOLUTE)

if(NOT TARGET polyduct::static)
  add_library(polyduct::static STATIC IMPORTED)
  set_target_properties(polyduct::static PROPERTIES
    IMPORTED_LOCATION "${_polyduct_prefix}/lib/libpolyduct.a"
    INTERFACE_INCLUDE_DIRECTORIES "${_polyduct_prefix}/include"
    INTERFACE_LINK_LIBRARIES "@SYSTEM_LIBRARIES@")
endif()

if(NOT TARGET polyduct::shared AND EXISTS "${_polyduct_prefix}/lib/@SHARED@")
  add_library(polyduct::shared SHARED IMPORTED)
  set_target_properties(polyduct::shared PROPERTIES
    IMPORTED_LOCATION "${_polyduct_prefix}/lib/@SHARED@"
    INTERFACE_INCLUDE_DIRECTORIES "${_polyduct_prefix}/include")
endif()

unset(_polyduct_prefix)
