# The .deb packages that cpack makes: one for each component of install.cmake.
set(CPACK_GENERATOR DEB)
set(CPACK_COMPONENTS_ALL cli server worker runmanager)
set(CPACK_DEB_COMPONENT_INSTALL ON)
set(CPACK_STRIP_FILES ON)
set(CPACK_INSTALL_DEFAULT_DIRECTORY_PERMISSIONS ${runnable})
set(CPACK_PACKAGE_CONTACT "The steerpool maintainers")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS_POLICY ">=")
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)

# A description's first line is what apt lists.
set(about "steerpool breeds the fuzzy rule base that steers a vehicle, on simulated
drives, on one machine or a whole lab.")
set(CPACK_DEBIAN_CLI_PACKAGE_NAME steerpool)
set(CPACK_DEBIAN_CLI_DESCRIPTION "trainer of steering rules: command, examples and manual\n${about}")
set(CPACK_DEBIAN_CLI_PACKAGE_DEPENDS
    "steerpool-server (= ${PROJECT_VERSION}), steerpool-worker (= ${PROJECT_VERSION})")
set(CPACK_DEBIAN_CLI_PACKAGE_RECOMMENDS "openssh-client, bash-completion")
set(CPACK_DEBIAN_CLI_PACKAGE_SUGGESTS python3) # For the example of an outside simulator.
set(CPACK_DEBIAN_SERVER_PACKAGE_NAME steerpool-server)
set(CPACK_DEBIAN_SERVER_DESCRIPTION "trainer of steering rules: coordinator of the gene pool\n${about}")
# Its database may be on another machine, and only the dashboard's replays need the command.
set(CPACK_DEBIAN_SERVER_PACKAGE_RECOMMENDS "postgresql, steerpool")
set(CPACK_DEBIAN_WORKER_PACKAGE_NAME steerpool-worker)
set(CPACK_DEBIAN_WORKER_DESCRIPTION "trainer of steering rules: worker that drives the runs\n${about}")
set(CPACK_DEBIAN_RUNMANAGER_PACKAGE_NAME libsteerpool-dev)
set(CPACK_DEBIAN_RUNMANAGER_PACKAGE_SECTION libdevel)
set(CPACK_DEBIAN_RUNMANAGER_DESCRIPTION
    "trainer of steering rules: library that makes a game a worker\n${about}")
set(CPACK_DEBIAN_RUNMANAGER_PACKAGE_SUGGESTS # For linking it statically.
    "libjansson-dev, libuv1-dev, libgnutls28-dev, nettle-dev")

# The maintainer scripts are the same but for the service's name.
foreach(component server worker)
  set(service steerpool-${component})
  string(TOUPPER ${component} upper)
  foreach(script postinst prerm)
    configure_file(deploy/debian/${script} debian/${component}/${script} @ONLY)
    list(APPEND CPACK_DEBIAN_${upper}_PACKAGE_CONTROL_EXTRA
         ${PROJECT_BINARY_DIR}/debian/${component}/${script})
  endforeach()
endforeach()
include(CPack)
