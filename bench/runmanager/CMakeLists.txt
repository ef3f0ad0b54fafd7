add_executable(bench-runmanager frame.c)
target_link_libraries(bench-runmanager PRIVATE steerpool_shared)
