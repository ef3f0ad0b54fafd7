pkg_check_modules(curl REQUIRED IMPORTED_TARGET libcurl gnutls)
pkg_check_modules(maps REQUIRED IMPORTED_TARGET libpng yaml-0.1)

# The table of commands follows from the files in commands/.
file(GLOB commands CONFIGURE_DEPENDS commands/*.c)
foreach(command IN LISTS commands)
  get_filename_component(name ${command} NAME_WE)
  string(APPEND declarations "extern const sp_subcommand sp_${name}_command;\n")
  string(APPEND entries "&sp_${name}_command, ")
endforeach()
file(CONFIGURE OUTPUT subcommands.c CONTENT "#include \"cli/command.h\"
${declarations}const sp_subcommand *const sp_subcommands[] = {${entries}NULL};\n")

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
add_executable(steerpool ${sources} ${CMAKE_CURRENT_BINARY_DIR}/subcommands.c)
sp_embed(steerpool sp_launch_scripts ${CMAKE_CURRENT_SOURCE_DIR}/launch *.sh)
target_link_libraries(steerpool PRIVATE sp_common sp_os sp_dashboard PkgConfig::curl PkgConfig::maps
  $<TARGET_NAME_IF_EXISTS:sp_sim> $<TARGET_NAME_IF_EXISTS:sp_external>)
