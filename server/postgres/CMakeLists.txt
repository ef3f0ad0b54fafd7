add_library(sp_postgres STATIC cluster.c launch.c postgres.c programs.c)
target_link_libraries(sp_postgres PUBLIC sp_common sp_os)

pkg_check_modules(pq REQUIRED IMPORTED_TARGET libpq)
add_executable(steerpool-database main.c backup.c)
target_link_libraries(steerpool-database PRIVATE sp_postgres PkgConfig::pq)
