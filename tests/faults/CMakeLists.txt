# The real worker, with a simulation that can be told to misbehave.
add_executable(faulty-worker faulty_sim.c $<TARGET_OBJECTS:sp_worker>)
target_link_libraries(faulty-worker PRIVATE sp_proto sp_sim sp_external)
target_link_options(faulty-worker PRIVATE LINKER:--wrap=sp_sim_open,--wrap=sp_sim_reference)
set_target_properties(faulty-worker PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
