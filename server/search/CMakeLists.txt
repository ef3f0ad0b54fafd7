file(GLOB sources CONFIGURE_DEPENDS *.c strategies/*.c)
add_library(sp_search STATIC ${sources})
target_link_libraries(sp_search PUBLIC sp_common)
