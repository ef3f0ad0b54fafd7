pkg_check_modules(jansson REQUIRED IMPORTED_TARGET jansson)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
add_library(sp_common STATIC ${sources})
sp_embed(sp_common sp_builtin_files ${CMAKE_CURRENT_SOURCE_DIR}/builtin */*.json)
target_link_libraries(sp_common PUBLIC PkgConfig::jansson m)
