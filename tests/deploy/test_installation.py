"""What `cmake --install` and the packages put on a machine."""
import os
import re
import shlex
import subprocess

import pytest
from harness import BUILD, ROOT
from harness.ports import FREE_PORTS

PROGRAMS = ["steerpool", "steerpool-server", "steerpool-worker", "steerpool-database"]
QUICK = ["--set=physics=kinematic", "--set=stop.runs=1", "--set=validation.runs=4", "--workers=1"]


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    folder = tmp_path_factory.mktemp("installed") / "lab tools"
    subprocess.run(["cmake", "--install", BUILD, "--prefix", folder], check=True)
    return folder


def test_the_installed_command_trains_the_installed_example_outside_the_checkout(pool, prefix):
    done = pool.execute(prefix / "bin/steerpool", "train", "--json", *QUICK, *FREE_PORTS,
                        prefix / "share/steerpool/examples/jeep-arena.json", cwd=pool.folder)
    assert re.search(r'"state": ?"finished"', done.stdout)


def test_all_may_read_what_is_installed_and_only_its_owner_may_change_it(prefix):
    modes = {path: oct(path.stat().st_mode & 0o777) for path in prefix.rglob("*")}
    assert {path: mode for path, mode in modes.items() if mode not in ("0o644", "0o755")} == {}
    assert os.access(prefix / "share/steerpool/examples/external/rover.py", os.X_OK)


def test_every_program_and_command_has_a_man_page_with_all_its_options(pool, prefix):
    commands = dict(re.findall(r"^  ([a-z][a-z-]*) +(.*)", pool.run("--help").stdout, re.M))
    assert "train" in commands
    for words in [[name] for name in PROGRAMS] + [["steerpool", name] for name in commands]:
        said = pool.execute(prefix / "bin" / words[0], *words[1:], "--help").stdout
        shown = pool.execute("man", "--warnings", "--no-hyphenation", "--local-file",
                             prefix / f"share/man/man1/{'-'.join(words)}.1.gz",
                             env={"LC_ALL": "C"})
        assert shown.stderr == ""
        assert re.search(rf"NAME\s+{'-'.join(words)} +- +\w", shown.stdout)
        assert commands.get(words[-1], "") in " ".join(shown.stdout.split("SYNOPSIS")[0].split())
        for option in re.findall(r"^  (--[a-z-]+)", said, re.M):
            assert option in shown.stdout


@pytest.mark.parametrize("typed, offered", [
    ("steerpool tra", ["train"]),
    ("steerpool train --fr", ["--fresh"]),
    ("steerpool train jo", ["job.json"]),
    ("steerpool train job.json --data ", ["logs"]),
    ("steerpool train job.json --workers ", []),
    ("steerpool-server --dat", ["--data", "--database"]),
    ("steerpool-database ", ["backup", "restore"]),
    ("steerpool-database restore jo", ["job.json"]),
])
def test_bash_completes(pool, typed, offered):
    (pool.folder / "job.json").touch()
    script = """
        source /usr/share/bash-completion/bash_completion && source "$1"
        PATH=$2:$PATH COMP_LINE=$3 COMP_POINT=${#3} COMP_WORDS=("${@:4}") COMP_CWORD=$(($# - 4))
        _steerpool
        echo "${COMPREPLY[@]}"
    """
    done = pool.execute("bash", "-c", script, "-", ROOT / "deploy/completion.bash", BUILD / "bin",
                        typed, *typed.split(" "), cwd=pool.folder)
    assert done.stdout.split() == offered


@pytest.mark.parametrize("name", ["steerpool-server", "steerpool-worker"])
def test_systemd_accepts_the_unit_and_finds_it_hardened(pool, prefix, name):
    unit = prefix / f"lib/systemd/system/{name}.service"
    verified = pool.execute("systemd-analyze", "verify", "--recursive-errors=no", unit,
                            env={"MANPATH": str(prefix / "share/man")})
    assert name not in verified.stderr
    # Exposure runs from 0 to 100, and a unit without hardening has 96.
    pool.execute("systemd-analyze", "security", "--offline=true", "--threshold=20", unit)


def test_the_units_commands_train_a_job(pool, prefix):
    def command(name, **replacements):
        unit = (prefix / f"lib/systemd/system/{name}.service").read_text()
        line = re.search(r"^ExecStart=(.*)", unit, re.M)[1]
        line = line.replace("/var/lib/steerpool", str(data))
        return shlex.split(re.sub(r"\$\{?(\w+)\}?", lambda found: replacements[found[1]], line))

    data = pool.data_folder()
    pool.spawn(*command("steerpool-server", OPTIONS="--listen 127.0.0.1:0 --http 127.0.0.1:0"))
    pool.wait_until((data / "server.json").exists)
    (pool.folder / "join").write_text((data / "secrets/worker.join").read_text())
    pool.spawn(*command("steerpool-worker", OPTIONS="--slots 1",
                        CREDENTIALS_DIRECTORY=str(pool.folder)))

    name = pool.run_json("submit", "examples/jeep-arena.json", "--data", data, *QUICK[:3])["name"]
    pool.wait_until(lambda: pool.run_json("status", name, "--data", data)["state"] == "finished")


def test_the_worker_is_a_package_that_needs_no_postgres(pool):
    pool.execute("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", pool.folder,
                 "-D", "CPACK_COMPONENTS_ALL=worker", timeout_s=300)
    [package] = pool.folder.glob("steerpool-worker_*.deb")
    needs = pool.execute("dpkg-deb", "--field", package, "Depends", "Recommends").stdout
    assert "libuv1" in needs and not re.search("postgres|libpq|steerpool", needs)
    files = pool.execute("dpkg-deb", "--contents", package).stdout
    for file in ["bin/steerpool-worker", "man1/steerpool-worker.1", "completions/steerpool-worker",
                 "systemd/system/steerpool-worker.service"]:
        assert file in files
