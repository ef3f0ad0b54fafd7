"""The PostgreSQL that a server runs in its --data folder."""
import os
import random
import shutil
import signal
import stat
import subprocess
import tempfile
import time
from pathlib import Path

import pytest
from harness import children_of, is_running, program
from harness.jobs import small_job
from harness.postgres import postgres_program
from harness.process import signal_all

JOB = small_job(name="kept")

as_root = pytest.mark.skipif(os.geteuid() != 0, reason="needs root")


def postmaster_of(data):
    return int((data / "postgres/cluster/postmaster.pid").read_text().split()[0])


def wait_for_initdb(pool, data, path):
    """Returns once the first start has got as far as this file."""
    cluster = data / "postgres/cluster"
    pool.wait_until(lambda: (cluster.with_suffix(".new") / path).exists() or cluster.exists())


def refusal(pool, data, status, **settings):
    server = pool.start_server(data=data, wait=False, log_format="text", **settings)
    assert server.wait() == status
    return server.log()


def assert_job_is_kept(server):
    assert server.job("kept").status()["state"] == "running"


@pytest.fixture
def server(pool):
    """Runs in a data folder, and has acknowledged a job."""
    started = pool.start_server(data=pool.data_folder())
    started.submit(JOB)
    return started


@pytest.mark.sanitized
def test_it_is_private_and_durable_and_a_stop_leaves_nothing_behind(pool):
    data = pool.data_folder()
    hostile = {"PGPORT": "1", "PGDATA": "/nowhere", "PGUSER": "x", "LC_ALL": "xx_XX"}
    server = pool.start_server(data=data, env=hostile)
    settings = dict(server.database.query("SELECT name, setting FROM pg_settings"))
    assert settings["listen_addresses"] == ""
    assert settings["fsync"] == settings["synchronous_commit"] == "on"
    assert settings["server_encoding"] == "UTF8"
    assert stat.S_IMODE((data / "postgres").stat().st_mode) == 0o700
    assert os.getsid(postmaster_of(data)) != os.getsid(server.pid)  # Out of reach of Ctrl-C.

    server.press_ctrl_c()
    assert server.wait() == 0
    assert pool.survivors() == []
    assert not (data / "database.url").exists()


@pytest.mark.sanitized
def test_a_deep_and_oddly_named_folder_below_a_closed_one_works(pool):
    closed = pool.folder / "closed"
    closed.mkdir(mode=0o700)
    data = closed / "it's a \"lab\", $HOME & 100% \\ é" / ("deep" * 50) / "data"
    server = pool.start_server(data=data)
    server.submit(JOB)

    psql = pool.execute(postgres_program("psql"), "-XAtc", "SELECT 6 * 7", server.database.url)
    assert psql.stdout == "42\n"
    assert stat.S_IMODE(closed.stat().st_mode) == 0o700
    assert_job_is_kept(pool.restart_server(server))


@as_root
def test_an_ordinary_user_runs_it_too_and_is_told_when_the_folder_is_anothers(pool, server):
    as_nobody = ["setpriv", "--reuid=nobody", "--regid=nogroup", "--clear-groups"]
    with tempfile.TemporaryDirectory() as home:
        shutil.chown(home, "nobody")
        copy = shutil.copy(program("steerpool-server"), home)
        flags = ["--listen=127.0.0.1:0", "--http=127.0.0.1:0"]
        own = pool.spawn(*as_nobody, copy, f"--data={home}/data", *flags, cwd=Path(home))
        pool.wait_until(Path(f"{home}/data/server.json").exists)
        assert own.stop() == 0

        refused = pool.execute(*as_nobody, copy, f"--data={server.data}", *flags, status=2)
        assert f"{server.data}: Permission denied" in refused.stderr


@pytest.mark.sanitized
def test_a_second_server_is_told_who_holds_the_folder(pool, server):
    assert f"another server (process {server.pid}) holds" in refusal(pool, server.data, 2)
    assert (server.data / "database.url").exists()
    assert_job_is_kept(server)


def test_a_killed_server_takes_its_postgres_along_and_loses_nothing(pool, server):
    server.kill()
    pool.wait_until(lambda: pool.survivors() == [])
    assert_job_is_kept(pool.restart_server(server))


def test_a_postgres_that_outlives_its_server_frozen_is_replaced(pool, server):
    postmaster = postmaster_of(server.data)
    old = [postmaster, *children_of(postmaster)]
    signal_all(old, signal.SIGSTOP)
    server.kill()

    assert_job_is_kept(pool.restart_server(server))
    assert not any(map(is_running, old))


@pytest.mark.sanitized
def test_a_killed_postgres_is_started_again_though_a_backend_lingers(pool, server):
    connection = server.database.connect()
    lingering = connection.get_backend_pid()
    os.kill(lingering, signal.SIGSTOP)
    os.kill(postmaster_of(server.data), signal.SIGKILL)

    assert "signal 9" in server.wait_for_event("postgres_down")["message"]
    server.wait_for_event("postgres_ready", count=2)
    assert not is_running(lingering)
    pool.start_worker(server)
    server.job("kept").wait_for("finished")
    connection.close()


def test_a_stop_does_not_wait_for_a_frozen_postgres(pool, server):
    postmaster = postmaster_of(server.data)
    signal_all([postmaster, *children_of(postmaster)], signal.SIGSTOP)
    server.stop()
    assert pool.survivors() == []
    assert_job_is_kept(pool.restart_server(server))


def test_lock_files_that_a_crash_left_are_no_obstacle(pool, server):
    server.stop()
    home = server.data / "postgres"
    owner = home.stat()
    bystander = subprocess.Popen(["sleep", "60"], user=owner.st_uid if os.geteuid() == 0 else None)
    try:
        # Half written, and then naming a pid that has gone to another process of that account.
        for content in ["", f"{bystander.pid}\n{home}/cluster\n1\n5432\n\n\n\nready   \n"]:
            for lock in [home / "cluster/postmaster.pid", home / ".s.PGSQL.5432.lock"]:
                lock.write_text(content)
                os.chown(lock, owner.st_uid, owner.st_gid)
            server = pool.restart_server(server)
            assert_job_is_kept(server)
            server.stop()
        assert bystander.poll() is None
    finally:
        bystander.kill()
        bystander.wait()


def test_a_postgres_started_by_hand_is_left_alone_and_named(pool, server):
    server.stop()
    home = server.data / "postgres"
    account = ["setpriv", "--reuid=postgres", "--regid=postgres", "--clear-groups"]
    by_hand = pool.spawn("sh", "-c", 'exec "$@" 7<"$0"', home, *account * (os.geteuid() == 0),
                         postgres_program("postgres"), "-h", "", "-k", "/proc/self/fd/7",
                         "-D", "/proc/self/fd/7/cluster", cwd=Path("/"))
    by_hand.wait_for_log("ready to accept connections")

    assert 'lock file "postmaster.pid" already exists' in refusal(pool, server.data, 1)
    assert postmaster_of(server.data) == by_hand.pid and by_hand.is_running()


def test_kills_at_each_stage_of_the_very_first_start_need_no_repair(pool):
    data = pool.data_folder()
    # Each attempt gets further than the last, on top of what that one left.
    for stage in ["PG_VERSION", "global/pg_control", "base/5"]:
        server = pool.start_server(data=data, wait=False)
        wait_for_initdb(pool, data, stage)
        server.kill()
    server = pool.start_server(data=data, wait=False)
    pool.wait_until((data / "postgres/cluster/postmaster.pid").exists)
    server.kill()
    pool.wait_until(lambda: pool.survivors() == [])

    server = pool.start_server(data=data)
    pool.start_worker(server)
    server.submit(JOB).wait_for("finished")


def test_a_killed_initdb_is_reported_and_the_next_start_works(pool):
    data = pool.data_folder()
    server = pool.start_server(data=data, wait=False)
    wait_for_initdb(pool, data, "PG_VERSION")
    signal_all(server.children(), signal.SIGKILL)

    assert server.wait() == 1
    assert "could not be set up: it was ended by signal 9" in server.log()
    assert pool.survivors() == []
    pool.start_server(data=data).submit(JOB)


@pytest.mark.sanitized
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_ends_a_first_start_without_waiting_for_it(pool, number):
    data = pool.data_folder()
    server = pool.start_server(data=data, wait=False)
    wait_for_initdb(pool, data, "PG_VERSION")
    signal_all(server.children(), signal.SIGSTOP)  # So initdb would never finish.
    server.send_signal(number)

    assert server.wait() == 0
    assert [event["message"] for event in server.events("stopping")] == [
        f"on {signal.Signals(number).name}"]
    assert pool.survivors() == []
    assert list((data / "postgres").iterdir()) == []
    if number == signal.SIGTERM:  # Once is enough for the slow part.
        pool.start_server(data=data).submit(JOB)


@pytest.mark.sanitized
def test_a_copy_of_a_stopped_folder_opens_whoever_made_it(pool, server):
    server.stop()
    copy = pool.data_folder()
    pool.execute("cp", "-r", "--no-preserve=all", server.data, copy)
    assert_job_is_kept(pool.start_server(data=copy))


@pytest.mark.sanitized
def test_a_folder_of_another_major_version_is_explained_and_untouched(pool):
    cluster = pool.data_folder() / "postgres/cluster"
    cluster.mkdir(parents=True)
    (cluster / "PG_VERSION").write_text("10\n")

    said = refusal(pool, cluster.parents[1], 1)
    assert "was made by PostgreSQL 10" in said and "install postgresql-10" in said
    assert os.listdir(cluster) == ["PG_VERSION"]


def test_postgres_own_complaint_is_passed_on(pool, server):
    server.stop()
    with (server.data / "postgres/cluster/postgresql.conf").open("a") as settings:
        settings.write("shared_buffers = plenty\n")
    said = refusal(pool, server.data, 1)
    assert f'{server.data}/postgres/cluster/postgresql.conf" contains errors' in said
    assert "postgres.log" in said


@pytest.mark.sanitized
def test_folders_that_cannot_serve_are_refused_untouched(pool):
    theirs = pool.data_folder() / "postgres"
    theirs.mkdir(parents=True)
    (theirs / "notes.txt").write_text("mine")
    before = theirs.stat()
    assert "holds files that are not steerpool's" in refusal(pool, theirs.parent, 2)
    assert (theirs.stat().st_mode, theirs.stat().st_uid) == (before.st_mode, before.st_uid)

    assert "Not a directory" in refusal(pool, theirs / "notes.txt", 2)
    said = refusal(pool, pool.data_folder(), 1, env={"STEERPOOL_POSTGRES_BIN": str(theirs)})
    assert "has no working postgres" in said


@as_root
def test_a_full_disk_at_the_first_start_is_named(pool):
    data = pool.data_folder()
    data.mkdir()
    on_small_disk = ["unshare", "--mount", "sh", "-c",
                     'mount -t tmpfs -o size=8m none "$0" && exec "$@"', str(data)]
    assert "less than 64 MB free" in refusal(pool, data, 1, prefix=on_small_disk)
    assert pool.survivors() == []


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(20))
def test_kills_at_random_moments_of_a_start_lose_nothing(pool, seed):
    draw = random.Random(seed)
    data = pool.data_folder()
    acknowledged = []
    for turn in range(10):
        server = pool.start_server(data=data, wait=False)
        if turn >= 4 and draw.random() < 0.5:
            server.wait_until_ready()
            acknowledged.append(server.submit(JOB, name=f"job-{turn}").name)
        time.sleep(draw.uniform(0, 0.2 if (data / "postgres/cluster").exists() else 1.5))
        everyone = pool.survivors()
        signal_all(draw.sample(everyone, draw.randint(0, len(everyone))), signal.SIGKILL)
        server.kill()

    server = pool.start_server(data=data)
    assert sorted(job["name"] for job in server.http.get("/api/v1/jobs")["jobs"]) == acknowledged
    assert server.stop() == 0
    assert pool.survivors() == []
