include(CMakePackageConfigHelpers)
include(GNUInstallDirs)
find_package(Threads REQUIRED)

add_library(sp_runmanager STATIC agent.c brief.c dispatcher.c manager.c)
target_link_libraries(sp_runmanager PUBLIC sp_proto Threads::Threads)

# One object holds the library and all of ours that it uses, with only the public names global, so
# that not even the static library can clash with a program's own symbols.
set(parts sp_runmanager sp_proto sp_os sp_common)
list(TRANSFORM parts REPLACE "(.+)" "$<TARGET_FILE:\\1>" OUTPUT_VARIABLE archives)
add_custom_command(OUTPUT steerpool.o DEPENDS ${parts} VERBATIM
  COMMAND ${CMAKE_LINKER} -r -u sp_rm_open -o whole.o --start-group ${archives} --end-group
  COMMAND ${CMAKE_OBJCOPY} --wildcard --keep-global-symbol=sp_rm_* whole.o steerpool.o)
add_custom_target(sp_runmanager_object DEPENDS steerpool.o)

set(modules jansson libuv gnutls nettle)
pkg_check_modules(steerpool_needs REQUIRED ${modules})
foreach(kind IN ITEMS shared static)
  string(TOUPPER ${kind} KIND)
  add_library(steerpool_${kind} ${KIND} ${CMAKE_CURRENT_BINARY_DIR}/steerpool.o)
  add_dependencies(steerpool_${kind} sp_runmanager_object)
  set_target_properties(steerpool_${kind} PROPERTIES
    OUTPUT_NAME steerpool EXPORT_NAME ${kind} LINKER_LANGUAGE C
    LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib
    ARCHIVE_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
  target_include_directories(steerpool_${kind} INTERFACE
    $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
    $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
  target_link_libraries(steerpool_${kind} PRIVATE ${steerpool_needs_LIBRARIES} m pthread)
endforeach()
set_target_properties(steerpool_shared PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION 0)
# Never unloaded, as the thread of a closed manager may still be waiting on a name look-up.
target_link_options(steerpool_shared PRIVATE LINKER:-z,nodelete)

# Paths are relative to the files themselves, so an installed tree can be moved.
file(RELATIVE_PATH includes_from_lib ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
list(JOIN steerpool_needs_LIBRARIES " -l" private_libraries)
configure_file(steerpool.pc.in steerpool.pc @ONLY)
write_basic_package_version_file(steerpool-config-version.cmake COMPATIBILITY SameMajorVersion)

set(component COMPONENT runmanager)
set(package ${CMAKE_INSTALL_LIBDIR}/cmake/steerpool)
install(TARGETS steerpool_shared steerpool_static EXPORT steerpool
  LIBRARY ${component} ARCHIVE ${component})
install(EXPORT steerpool FILE steerpool-config.cmake NAMESPACE steerpool::
  DESTINATION ${package} ${component})
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/steerpool-config-version.cmake
  DESTINATION ${package} ${component})
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/steerpool.pc
  DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig ${component})
install(FILES include/steerpool.h TYPE INCLUDE ${component})
install(FILES Steerpool.cs DESTINATION ${CMAKE_INSTALL_DATADIR}/steerpool ${component})

add_executable(herd ${PROJECT_SOURCE_DIR}/examples/herd/herd.c
  ${PROJECT_SOURCE_DIR}/examples/herd/world.c)
set_target_properties(herd PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/examples)
target_link_libraries(herd PRIVATE steerpool_shared m)
