add_library(sp_external STATIC child.c external.c)
target_link_libraries(sp_external PUBLIC sp_common sp_os)
