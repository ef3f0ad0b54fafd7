# The files that are made while installing, when the prefix is known at last.

function(sp_install_man_pages program man_folder)
  find_program(help2man help2man)
  if(NOT help2man)
    message(STATUS "No man page for ${program}, as help2man is not installed")
    return()
  endif()
  get_filename_component(build ${program}/../.. ABSOLUTE)
  string(RANDOM unique)
  execute_process(
    COMMAND ${CMAKE_CURRENT_FUNCTION_LIST_DIR}/../scripts/man-pages ${program} ${build}/man-${unique}
    COMMAND_ERROR_IS_FATAL ANY)
  cmake_path(ABSOLUTE_PATH man_folder BASE_DIRECTORY ${CMAKE_INSTALL_PREFIX})
  file(INSTALL ${build}/man-${unique}/ DESTINATION ${man_folder}/man1)
  file(REMOVE_RECURSE ${build}/man-${unique})
  set(CMAKE_INSTALL_MANIFEST_FILES ${CMAKE_INSTALL_MANIFEST_FILES} PARENT_SCOPE)
endfunction()

# The units in deploy/ name /usr/bin, so that they also serve as they are.
function(sp_install_unit unit bin_folder)
  cmake_path(ABSOLUTE_PATH bin_folder BASE_DIRECTORY ${CMAKE_INSTALL_PREFIX})
  file(INSTALL ${unit} DESTINATION ${CMAKE_INSTALL_PREFIX}/lib/systemd/system)
  list(GET CMAKE_INSTALL_MANIFEST_FILES -1 installed)
  file(READ ${unit} text)
  string(REGEX REPLACE "ExecStart=/usr/bin/([a-z-]+)" "ExecStart=\"${bin_folder}/\\1\"" text "${text}")
  file(WRITE $ENV{DESTDIR}${installed} "${text}")
  set(CMAKE_INSTALL_MANIFEST_FILES ${CMAKE_INSTALL_MANIFEST_FILES} PARENT_SCOPE)
endfunction()
