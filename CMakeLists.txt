cmake_minimum_required(VERSION 3.22)
project(steerpool VERSION 0.2.0 LANGUAGES C)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE RelWithDebInfo CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_C_FLAGS_RELWITHDEBINFO "-O2 -g") # Assertions stay on.
set(CMAKE_C_STANDARD 17)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

option(STEERPOOL_WERROR "Treat warnings as errors" OFF)
option(STEERPOOL_SANITIZE "Build under ASan and UBSan" OFF)
option(STEERPOOL_TESTS "Build the tests and benchmarks" OFF)

# No fused multiply-add: it rounds differently, and one job must give one answer on every CPU.
add_compile_options(-ffp-contract=off -fno-math-errno -fno-semantic-interposition
  -Wall -Wextra -Wpedantic -Wshadow -Wformat=2 -Wvla
  $<$<COMPILE_LANGUAGE:C>:-Wstrict-prototypes> $<$<COMPILE_LANGUAGE:C>:-Wmissing-prototypes>)
add_compile_definitions(_GNU_SOURCE SP_VERSION="${PROJECT_VERSION}")
include_directories(${PROJECT_SOURCE_DIR})
if(STEERPOOL_WERROR)
  add_compile_options(-Werror)
endif()
if(STEERPOOL_SANITIZE)
  set(sanitizers -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all)
  add_compile_options(${sanitizers} -fno-omit-frame-pointer -O1)
  add_link_options(${sanitizers})
endif()

find_package(PkgConfig REQUIRED)
include(cmake/embed.cmake)
include(cmake/parts.cmake)

add_subdirectory(common)
add_subdirectory(os)
add_subdirectory(proto)
add_subdirectory(dashboard)
add_subdirectory(server)
add_subdirectory(worker)
add_subdirectory(runmanager)
add_subdirectory(cli)

include(cmake/install.cmake)

if(STEERPOOL_TESTS)
  enable_testing()
  add_subdirectory(tests)
  add_subdirectory(bench)
endif()
