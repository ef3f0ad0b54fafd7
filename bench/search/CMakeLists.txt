add_executable(bench-trainer trainer.c)
target_link_libraries(bench-trainer PRIVATE sp_search sp_sim)

# Our simulator for the peers, which load it from Python.
add_library(bench-objective MODULE objective.c)
target_link_libraries(bench-objective PRIVATE sp_sim)
set_target_properties(bench-objective PROPERTIES PREFIX ""
  LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bench)
