# Bundles the pages' TypeScript and styles, and compiles the results in; see files.h.
find_program(ESBUILD esbuild REQUIRED DOC "esbuild 0.17 or later")
find_file(CHART_JS chart.mjs PATHS /usr/share/javascript/chart.js REQUIRED
          DOC "dist/chart.mjs of Chart.js 3.9 (Debian: libjs-chart.js)")

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.ts *.tsx *.css)
set(bundles dashboard.js dashboard.css standalone.js)
list(TRANSFORM bundles PREPEND ${CMAKE_CURRENT_BINARY_DIR}/)
add_custom_command(
  OUTPUT ${bundles}
  COMMAND ${ESBUILD} dashboard=main.tsx standalone=standalone.tsx dashboard=styles/index.css
          --bundle --minify --target=es2022 --legal-comments=eof --log-level=warning
          --alias:chart.js=${CHART_JS} --outdir=${CMAKE_CURRENT_BINARY_DIR}
  WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}
  DEPENDS ${sources} tsconfig.json ${CHART_JS}
  VERBATIM)

add_library(sp_dashboard STATIC)
set(files ${bundles} ${CMAKE_CURRENT_SOURCE_DIR}/index.html ${CMAKE_CURRENT_SOURCE_DIR}/icon.svg)
sp_embed_files(sp_dashboard sp_dashboard_files "" ${files})
