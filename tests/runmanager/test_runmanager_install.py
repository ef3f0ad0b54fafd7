"""The installed library, as C++, CMake, pkg-config and C# users find it."""
import shlex
from pathlib import Path

import pytest
from harness import BUILD

HERE = Path(__file__).parent
PROJECT = f"""
cmake_minimum_required(VERSION 3.16)
project(game CXX)
find_package(steerpool 0.1 REQUIRED)
foreach(kind shared static)
  add_executable(${{kind}} "{HERE}/game.cpp")
  target_link_libraries(${{kind}} steerpool::${{kind}})
endforeach()
"""


@pytest.fixture
def lib(pool):
    """The folder of the libraries, in a tree that was moved after it was installed."""
    pool.execute("cmake", "--install", BUILD, "--component", "runmanager", "--prefix",
                 pool.folder / "installed")
    (pool.folder / "installed").rename(pool.folder / "moved")
    return next((pool.folder / "moved").rglob("libsteerpool.a")).parent


def check_games(pool, lib, *commands):
    server = pool.start_server()
    server.submit({"name": "é", "physics": "external", "simulator": "game",
                   "params": {"grip": 0.7}})
    for command in commands:
        done = pool.execute(*command, server.listen, cwd=pool.folder,
                            env={"LD_LIBRARY_PATH": str(lib), "LC_ALL": "C.UTF-8"})
        assert done.stdout == "-0.006 é 0.7 0.4\n"


def test_both_libraries_export_the_header_and_nothing_else(pool, lib):
    header = next((pool.folder / "moved").rglob("steerpool.h")).read_text()
    for listing in (["-D", lib / "libsteerpool.so"], ["-g", lib / "libsteerpool.a"]):
        lines = pool.execute("nm", "--defined-only", *listing).stdout.splitlines()
        names = [line.split()[2] for line in lines if len(line.split()) == 3]
        assert "sp_rm_open" in names and all(f"{name}(" in header for name in names)


def test_pkg_config_finds_it_for_cpp(pool, lib):
    flags = pool.execute("pkg-config", "--cflags", "--libs", "--static", "steerpool",
                         env={"PKG_CONFIG_PATH": str(lib / "pkgconfig")}).stdout
    pool.execute("g++", "-std=c++11", "-Wall", "-Wextra", "-Wpedantic", "-Werror",
                 HERE / "game.cpp", "-o", pool.folder / "game",
                 *shlex.split(flags.replace("-lsteerpool", "-l:libsteerpool.a")))
    check_games(pool, lib, ["./game"])


def test_cmake_finds_the_shared_and_the_static_library(pool, lib):
    (pool.folder / "CMakeLists.txt").write_text(PROJECT)
    pool.execute("cmake", "-G", "Ninja", ".", f"-DCMAKE_PREFIX_PATH={pool.folder}/moved",
                 cwd=pool.folder)
    pool.execute("ninja", cwd=pool.folder)
    check_games(pool, lib, ["./shared"], ["./static"])


def test_csharp_trains_through_pinvoke(pool, lib):
    pool.execute("mcs", "-warnaserror", HERE / "Game.cs", "-out:Game.exe",
                 next((pool.folder / "moved").rglob("Steerpool.cs")), cwd=pool.folder)
    check_games(pool, lib, ["mono", "Game.exe"])
