# What `cmake --install` installs, as the components cli, server, worker and runmanager.
include(GNUInstallDirs)
set(runnable OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)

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
endfunction()

sp_install_program(steerpool cli)
# Modes are not copied, as those of a checkout depend on its owner's umask.
install(DIRECTORY examples DESTINATION ${CMAKE_INSTALL_DATADIR}/steerpool COMPONENT cli
        PATTERN __pycache__ EXCLUDE PATTERN *.py PERMISSIONS ${runnable})
install(DIRECTORY docs DESTINATION ${CMAKE_INSTALL_DOCDIR} COMPONENT cli)
install(FILES README.md DESTINATION ${CMAKE_INSTALL_DOCDIR} COMPONENT cli OPTIONAL)

sp_install_program(steerpool-server server)
sp_install_program(steerpool-database server)
sp_install_service(server)
install(FILES deploy/systemd/steerpool.conf DESTINATION lib/sysusers.d COMPONENT server)

sp_install_program(steerpool-worker worker)
sp_install_service(worker)

include(${CMAKE_CURRENT_LIST_DIR}/packages.cmake)
