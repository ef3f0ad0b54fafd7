"""`steerpool train`, with its real server, database and workers."""
import json
import os
import re
import signal
import socket
import sys
from contextlib import suppress
from glob import glob
from pathlib import Path

import pytest

from commands import on_terminal, write
from harness import Client, Job, Pool, children_of, is_running, program
from harness.jobs import external_job, small_job, undisturbed, wait_for_generation
from harness.ports import FREE_PORTS

GATED = Path(__file__).with_name("gated.py")


class Gated:
    """A job whose simulator stops part of the way, until the gate is opened."""

    def __init__(self, pool, data, name="job"):
        self.pool, self.data, self.name = pool, data, name
        self.gate = pool.folder / f"{name}.gate"
        self.arguments = ["train", write(pool, f"{name}.json", external_job(generations=12)),
                          "--data", data, "--workers", 2, *FREE_PORTS,
                          "--exec", f"exec {sys.executable} -S {GATED} {self.gate}"]

    def start(self, *options):
        self.train = self.pool.start_cli(*self.arguments, "--json", *options)
        self.train.wait_for_log("data and logs")
        self.job = Job(Client(self.ready()["http"]), self.name)
        wait_for_generation(self.job, 1)
        return self.train

    def ready(self):
        def read():
            with suppress(FileNotFoundError):
                return json.loads((self.data / "server.json").read_text())

        return self.pool.wait_until(read, what="a ready server")

    def workers(self):
        return [pid for pid in self.train.children()
                if Path(f"/proc/{pid}/cmdline").read_bytes().startswith(b"steerpool-worker")]

    def finish(self):
        self.gate.touch()
        assert self.train.wait() == 0, self.train.log()
        return outcome(json.loads(self.train.output()))


def outcome(status):
    return {key: status[key] for key in ("generations", "runs", "champion", "baseline")}


@pytest.fixture
def gated(pool, data):
    return Gated(pool, data)


@pytest.fixture(scope="module")
def expected(tmp_path_factory, postgres):
    """What comes of the gated job when nothing disturbs it."""
    pool = Pool(tmp_path_factory.mktemp("undisturbed"), lambda: postgres)
    server = pool.start_server()
    (pool.folder / "gate").touch()
    pool.start_worker(server, exec=f"{sys.executable} -S {GATED} {pool.folder}/gate")
    status = server.submit(external_job(generations=12)).wait_for("finished")
    pool.close()
    return outcome(status)


@pytest.mark.sanitized
def test_it_trains_in_the_default_folder_where_other_commands_then_look(pool, data):
    (pool.folder / "xdg-data").mkdir()
    (pool.folder / "xdg-data/steerpool").symlink_to(data)
    wanted = undisturbed(pool, small_job())
    path = write(pool, "job.json", small_job())
    done = pool.run("train", path, *FREE_PORTS)

    assert not pool.survivors()
    assert wanted["champion"]["chromosome"] in done.stdout and "avoid_speed" in done.stdout
    for role in ("baseline", "champion"):
        score = wanted[role]
        assert re.search(rf"{role} +{score['fitness']:.3f} ± {score['stderr']:.3f} +"
                         rf"{score['speed_kmh']:.1f} +{score['collisions_per_km']:.2f}",
                         done.stdout)
    assert "\x1b" not in done.stderr and "\r" not in done.stderr
    assert (pool.folder / "xdg-data/steerpool/worker-1.log").exists()
    assert outcome(pool.run_json("status", "job")) == outcome(wanted)


def test_a_finished_job_is_shown_extended_or_started_afresh(pool, data):
    train = ["train", write(pool, "job.json", small_job(2)), "--data", data, *FREE_PORTS]
    first = pool.run_json(*train)
    assert outcome(pool.run_json(*train)) == outcome(first)
    assert pool.run_json(*train, "--set", "stop.generations=4")["generations"] == 4
    assert "--fresh" in pool.run(*train, "--set", "seed=6", status=2).stderr
    assert "kept as job.1" in pool.run(*train, "--set", "seed=6", "--set", "report_every_s=2",
                                       "--fresh").stderr
    again = pool.run(*train, "--set", "seed=6", "--json")
    assert "Note: report_every_s stays 2" in again.stderr and "spec" not in json.loads(again.stdout)


@pytest.mark.sanitized
def test_ctrl_c_pauses_and_the_same_command_resumes(pool, gated, expected):
    train = gated.start()
    url = re.search(r"curl (\S+)", train.log()).group(1)
    assert json.loads(pool.execute("curl", "-sf", url).stdout)["validated"] is False
    assert all(os.getpgid(child) != train.pid for child in train.children())
    train.press_ctrl_c()

    assert train.wait() == 130
    assert not pool.survivors()
    assert json.loads(train.output())["state"] == "paused"
    assert "Resuming job" in gated.start().log()
    assert gated.finish() == expected


def test_ctrl_c_during_the_first_start_leaves_nothing_running(pool):
    data = pool.data_folder()
    for sign in ("turn.lock", "postgres/cluster*/base"):
        train = pool.start_cli("train", write(pool, "job.json", small_job(stop="never")),
                               "--data", data, *FREE_PORTS)
        pool.wait_until(lambda: glob(f"{data}/{sign}"))
        train.press_ctrl_c()
        assert train.wait() == 130
        assert not pool.survivors()


def test_ctrl_c_does_not_wait_for_a_frozen_server_or_worker(pool, gated):
    train = gated.start()
    for child in train.children():
        os.kill(child, signal.SIGSTOP)
    train.press_ctrl_c()
    assert train.wait(timeout_s=10) == 130
    pool.wait_until(lambda: not pool.survivors())


@pytest.mark.sanitized
def test_killed_workers_and_a_killed_server_are_started_again(pool, gated, expected):
    gated.start()
    pool.wait_until(lambda: [len(children_of(pid)) for pid in gated.workers()] == [1, 1])
    before, workers = gated.ready(), gated.workers()
    os.kill(workers[0], signal.SIGKILL)
    pool.wait_until(lambda: not is_running(workers[0]) and len(gated.workers()) == 2)
    os.kill(before["pid"], signal.SIGKILL)
    gated.train.wait_for_log("starting another")
    pool.wait_until(lambda: gated.ready()["pid"] != before["pid"])

    assert {**gated.ready(), "pid": 0} == {**before, "pid": 0}
    assert gated.finish() == expected


def test_everything_dies_with_a_killed_train_and_the_job_resumes(pool, gated, expected):
    gated.start().kill()
    pool.wait_until(lambda: not pool.survivors())
    gated.start()
    assert gated.finish() == expected


@pytest.mark.parametrize("command, state", [("pause", "paused"), ("cancel", "cancelled")])
def test_a_job_that_is_stopped_from_outside_ends_it(pool, gated, command, state):
    train = gated.start()
    pool.run(command, "job", "--data", gated.data)
    assert train.wait() == 1
    assert f"job is {state}" in train.log() and json.loads(train.output())["state"] == state
    assert not pool.survivors()


def test_a_failed_job_ends_it_with_the_reason_and_resumes_once_mended(pool, gated, expected):
    done = pool.run(*gated.arguments, "--exec", "echo no licence >&2; exit 1", status=1)
    assert re.search("job has failed: .*no licence", done.stderr)
    gated.start()
    assert gated.finish() == expected


def test_two_trains_share_a_folder_and_the_second_outlasts_the_first(pool, gated, expected):
    gated.start()
    second = Gated(pool, gated.data, "other")
    assert "shared with the server" in second.start().log()
    refusal = pool.run(*second.arguments, "--secure", status=2).stderr
    assert f"a server (process {gated.ready()['pid']}) already runs" in refusal

    assert gated.finish() == expected
    second.train.wait_for_log("starting another")
    assert second.finish() == expected
    assert not pool.survivors()


def test_commands_on_its_folder_do_not_disturb_its_start_or_end(pool, data):
    readers = [pool.start_cli("status", "--data", data) for _ in range(2)]
    train = pool.start_cli("train", write(pool, "job.json", small_job()), "--data", data,
                           *FREE_PORTS)
    while train.is_running():
        pool.run("status", "--data", data)
    assert [each.wait() for each in [train, *readers]] == [0, 0, 0]


def test_with_no_workers_of_its_own_it_waits_for_one_that_joins(pool, data):
    train = pool.start_cli("train", write(pool, "job.json", small_job()), "--data", data,
                           "--workers", 0, "--secure", *FREE_PORTS)
    train.wait_for_log("waiting for a worker")
    train.wait_for_log("Advice: ")
    curl = re.search("best so far +(.*)", train.log()).group(1)
    assert json.loads(pool.execute("sh", "-c", curl).stdout)["job"] == "job"
    pool.start_worker(None, join_file=data / "secrets/worker.join")

    assert train.wait() == 0
    logs = train.log() + (data / "server.log").read_text()
    for token in (data / "secrets").glob("*.token"):
        assert token.read_text().strip() not in logs


def test_a_port_that_was_asked_for_and_is_taken_is_an_error(pool, data):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        address = f"127.0.0.1:{taken.getsockname()[1]}"
        done = pool.run("train", write(pool, "job.json", small_job()), "--data", data, *FREE_PORTS,
                        "--http", address, status=1)
    assert f"cannot listen on {address}" in done.stderr


def test_it_takes_the_default_ports_or_else_free_ones(pool, data):
    if pool.execute("unshare", "--net", "true", status=None).returncode != 0:
        pytest.skip("needs a network namespace of its own")
    squat = ("import os, socket, sys; taken = socket.create_server(('127.0.0.1', 7460));"
             "taken.set_inheritable(True); os.execv(sys.argv[1], sys.argv[1:])")
    done = pool.execute("unshare", "--net", "sh", "-c", 'ip link set lo up && exec "$@"', "sh",
                        sys.executable, "-c", squat, program("steerpool"), "train",
                        write(pool, "job.json", small_job(1)), "--data", data)
    assert "curl http://127.0.0.1:7461/" in done.stderr


@pytest.mark.sanitized
@pytest.mark.parametrize("columns, env, glyph", [(100, {}, "━"),
                                                 (40, {"LC_ALL": "C", "NO_COLOR": "1"}, "#")])
def test_on_a_terminal_a_bar_is_drawn_within_its_width(pool, gated, columns, env, glyph):
    shown, status = on_terminal(pool, gated.arguments, glyph, columns, env)
    frames = re.findall(r"\r([^\r\n]+?)\x1b\[K", shown)
    assert status == 130 and frames
    assert all(len(re.sub(r"\x1b\[[\d;]*m", "", frame)) < columns for frame in frames)
    assert ("\x1b[0m" in shown) == ("NO_COLOR" not in env)
    assert re.search(r"\r\x1b\[KPaused job after \d+ generations?\. The same command", shown)


@pytest.mark.parametrize("job, options, words", [
    ({"physics": "external"}, [], "or --workers 0"),
    ({"physics": "external"}, ["--exec", "true", "--simulator", "x"], "the job's \"simulator\" is"),
    ({}, ["--workers", "-1"], "--workers must be"),
    ({}, ["--listen", "a:b"], "--listen:"),
    ({}, ["--data", "/dev/null/x"], "the data folder"),
])
def test_bad_usage_is_refused_before_anything_starts(pool, job, options, words):
    assert words in pool.run("train", write(pool, "job.json", job), *options, status=2).stderr
    assert not (pool.folder / "xdg-data").exists()
