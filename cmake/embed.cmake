# Compiles data files into a target, as an array that common/embedded.h describes.
#
#   sp_embed(<target> <symbol> <folder> <glob>...)
#
# defines `const sp_embedded <symbol>[]`: one entry a file, named by its path below <folder>,
# sorted by name, and closed by an entry without a name.
#
#   sp_embed_files(<target> <symbol> <folder> <file>...)
#
# does the same for files that the build makes. With "" as <folder>, each has its bare name.

if(NOT CMAKE_SCRIPT_MODE_FILE)
  function(sp_embed target symbol folder)
    list(TRANSFORM ARGN PREPEND ${folder}/ OUTPUT_VARIABLE globs)
    file(GLOB files CONFIGURE_DEPENDS ${globs})
    sp_embed_files(${target} ${symbol} ${folder} ${files})
  endfunction()

  function(sp_embed_files target symbol folder)
    set(files ${ARGN})
    set(output ${CMAKE_CURRENT_BINARY_DIR}/${symbol}.c)
    add_custom_command(
      OUTPUT ${output}
      COMMAND ${CMAKE_COMMAND} -Dsymbol=${symbol} -Dfolder=${folder} "-Dfiles=${files}"
              -Doutput=${output} -P ${CMAKE_CURRENT_FUNCTION_LIST_FILE}
      DEPENDS ${files} ${CMAKE_CURRENT_FUNCTION_LIST_FILE}
      VERBATIM)
    target_sources(${target} PRIVATE ${output})
  endfunction()
  return()
endif()

set(source "#include \"common/embedded.h\"\n")
set(index 0)
foreach(path IN LISTS files)
  if(folder)
    file(RELATIVE_PATH name ${folder} ${path})
  else()
    get_filename_component(name ${path} NAME)
  endif()
  file(READ ${path} hex HEX)
  string(REGEX REPLACE "(..)" "0x\\1," bytes "${hex}")
  string(APPEND source "static const unsigned char file_${index}[] = {${bytes}0};\n")
  string(APPEND entries "{\"${name}\", (const char *)file_${index}, sizeof file_${index} - 1},\n")
  math(EXPR index "${index} + 1")
endforeach()
file(WRITE ${output} "${source}const sp_embedded ${symbol}[] = {\n${entries}{0}};\n")
