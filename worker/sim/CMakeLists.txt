pkg_check_modules(ode REQUIRED IMPORTED_TARGET ode)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
add_library(sp_sim STATIC ${sources})
target_link_libraries(sp_sim PUBLIC sp_common PkgConfig::ode)
sp_embed(sp_sim sp_reference_files ${CMAKE_CURRENT_SOURCE_DIR} reference.json)

# kernel.c is compiled once more for each wider instruction set; simd.c picks one at run time.
function(sp_add_kernel name flag)
  add_library(sp_kernel_${name} OBJECT kernel.c)
  string(TOUPPER ${name} macro)
  target_compile_definitions(sp_kernel_${name} PRIVATE SP_WIDE_${macro})
  target_compile_options(sp_kernel_${name} PRIVATE ${flag})
  target_link_libraries(sp_kernel_${name} PRIVATE sp_common)
  target_sources(sp_sim PRIVATE $<TARGET_OBJECTS:sp_kernel_${name}>)
endfunction()

if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  sp_add_kernel(avx2 -mavx2)
  sp_add_kernel(avx512 -mavx512f)
endif()
