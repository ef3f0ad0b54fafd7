pkg_check_modules(cmocka REQUIRED IMPORTED_TARGET cmocka)

# Each unit/FOLDER/test_*.c is one cmocka program, linked with the library sp_FOLDER.
file(GLOB sources CONFIGURE_DEPENDS unit/*/test_*.c)
foreach(source IN LISTS sources)
  get_filename_component(name ${source} NAME_WE)
  get_filename_component(folder ${source} DIRECTORY)
  get_filename_component(library ${folder} NAME)
  add_executable(${name} ${source})
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
  target_link_libraries(${name} PRIVATE PkgConfig::cmocka sp_${library})
  add_test(NAME ${name} COMMAND ${name} WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
endforeach()

sp_add_subfolders()
