sp_add_subfolders()

file(GLOB sources CONFIGURE_DEPENDS *.c)
add_library(sp_worker OBJECT ${sources})
target_link_libraries(sp_worker PUBLIC sp_proto sp_sim sp_external)

add_executable(steerpool-worker $<TARGET_OBJECTS:sp_worker>)
target_link_libraries(steerpool-worker PRIVATE sp_proto sp_sim sp_external)
