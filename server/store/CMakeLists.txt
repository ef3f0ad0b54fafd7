pkg_check_modules(pq REQUIRED IMPORTED_TARGET libpq)

file(GLOB sources CONFIGURE_DEPENDS *.c)
add_library(sp_store STATIC ${sources})
sp_embed(sp_store sp_migration_files ${PROJECT_SOURCE_DIR}/migrations *.sql)
target_link_libraries(sp_store PUBLIC sp_proto PRIVATE PkgConfig::pq)
