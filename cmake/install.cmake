# What `cmake --install` installs, and the .deb packages that cpack makes of it. Each component
# (cli, server, worker, runmanager) is one package.
include(GNUInstallDirs)

# All that is installed, and no tests. The Run Manager's own folder has its install rules.
add_custom_target(programs)
add_dependencies(programs steerpool_shared steerpool_static)

function(sp_install_program program component)
  add_dependencies(programs ${program})
  install(TARGETS ${program} COMPONENT ${component})
  install(FILES deploy/completion.bash RENAME ${program} COMPONENT ${component}
          DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
  install(CODE "
    include([[${PROJECT_SOURCE_DIR}/cmake/install_steps.cmake]])
    sp_install_man_pages([[$<TARGET_FILE:${program}>]] [[${CMAKE_INSTALL_MANDIR}]])"
    COMPONENT ${component})
endfunction()

function(sp_install_service component)
  install(CODE "
    include([[${PROJECT_SOURCE_DIR}/cmake/install_steps.cmake]])
    sp_install_unit([[${PROJECT_SOURCE_DIR}/deploy/systemd/steerpool-${component}.service]]
                    [[${CMAKE_INSTALL_BINDIR}]])"
    COMPONENT ${component})

  # The maintainer scripts are the same but for the service's name.
  set(service steerpool-${component})
  foreach(script postinst prerm)
    configure_file(deploy/debian/${script} debian/${component}/${script} @ONLY)
    list(APPEND scripts ${PROJECT_BINARY_DIR}/debian/${component}/${script})
  endforeach()
  string(TOUPPER ${component} upper)
  set(CPACK_DEBIAN_${upper}_PACKAGE_CONTROL_EXTRA ${scripts} PARENT_SCOPE)
endfunction()

sp_install_program(steerpool cli)
install(DIRECTORY examples DESTINATION ${CMAKE_INSTALL_DATADIR}/steerpool COMPONENT cli
        USE_SOURCE_PERMISSIONS PATTERN __pycache__ EXCLUDE)
install(DIRECTORY docs DESTINATION ${CMAKE_INSTALL_DOCDIR} COMPONENT cli)
install(FILES README.md DESTINATION ${CMAKE_INSTALL_DOCDIR} COMPONENT cli OPTIONAL)

sp_install_program(steerpool-server server)
sp_install_program(steerpool-database server)
sp_install_service(server)
install(FILES deploy/systemd/steerpool.conf DESTINATION lib/sysusers.d COMPONENT server)

sp_install_program(steerpool-worker worker)
sp_install_service(worker)

set(CPACK_GENERATOR DEB)
set(CPACK_COMPONENTS_ALL cli server worker runmanager)
set(CPACK_DEB_COMPONENT_INSTALL ON)
set(CPACK_STRIP_FILES ON)
set(CPACK_INSTALL_DEFAULT_DIRECTORY_PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE
    GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
set(CPACK_PACKAGE_CONTACT "The steerpool maintainers")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "trains the fuzzy rule base that steers a vehicle")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)

set(CPACK_DEBIAN_CLI_PACKAGE_NAME steerpool)
set(CPACK_DEBIAN_CLI_DESCRIPTION "The steerpool command, with its examples and manual.")
set(CPACK_DEBIAN_CLI_PACKAGE_DEPENDS
    "steerpool-server (= ${PROJECT_VERSION}), steerpool-worker (= ${PROJECT_VERSION})")
set(CPACK_DEBIAN_CLI_PACKAGE_RECOMMENDS "openssh-client, bash-completion")
set(CPACK_DEBIAN_SERVER_PACKAGE_NAME steerpool-server)
set(CPACK_DEBIAN_SERVER_DESCRIPTION "The coordinator, which keeps and breeds the gene pool.")
# Its database may be on another machine, and only the dashboard's replays need the command.
set(CPACK_DEBIAN_SERVER_PACKAGE_RECOMMENDS "postgresql, steerpool")
set(CPACK_DEBIAN_WORKER_PACKAGE_NAME steerpool-worker)
set(CPACK_DEBIAN_WORKER_DESCRIPTION "The worker, which drives simulated vehicles for a coordinator.")
set(CPACK_DEBIAN_RUNMANAGER_PACKAGE_NAME libsteerpool-dev)
set(CPACK_DEBIAN_RUNMANAGER_PACKAGE_SECTION libdevel)
set(CPACK_DEBIAN_RUNMANAGER_DESCRIPTION "The Run Manager, a library that makes a game a worker.")
set(CPACK_DEBIAN_RUNMANAGER_PACKAGE_SUGGESTS # For linking it statically.
    "libjansson-dev, libuv1-dev, libgnutls28-dev, nettle-dev")
include(CPack)
