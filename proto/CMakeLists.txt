pkg_check_modules(uv REQUIRED IMPORTED_TARGET libuv)
pkg_check_modules(gnutls REQUIRED IMPORTED_TARGET gnutls nettle)

file(GLOB sources CONFIGURE_DEPENDS *.c)
add_library(sp_proto STATIC ${sources})
target_link_libraries(sp_proto PUBLIC sp_common sp_os PkgConfig::uv PkgConfig::gnutls)
