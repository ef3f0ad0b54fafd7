add_executable(bench-crowd crowd.c)
target_link_libraries(bench-crowd PRIVATE sp_proto)
