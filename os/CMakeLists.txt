file(GLOB sources CONFIGURE_DEPENDS *.c)
add_library(sp_os STATIC ${sources})
target_link_libraries(sp_os PUBLIC sp_common)
