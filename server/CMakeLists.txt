pkg_check_modules(microhttpd REQUIRED IMPORTED_TARGET libmicrohttpd)
sp_add_subfolders()

file(GLOB sources CONFIGURE_DEPENDS *.c http/*.c)
list(FILTER sources EXCLUDE REGEX /main\\.c$)
add_library(sp_server STATIC ${sources})
sp_embed(sp_server sp_api_files ${PROJECT_SOURCE_DIR}/docs openapi.json)
sp_embed(sp_server sp_example_files ${PROJECT_SOURCE_DIR}/examples *.json)
target_link_libraries(sp_server PRIVATE sp_dashboard)
target_link_libraries(sp_server PUBLIC sp_proto sp_search sp_store sp_postgres PkgConfig::microhttpd)

add_executable(steerpool-server main.c)
target_link_libraries(steerpool-server PRIVATE sp_server)
