"""The server or its database dies, stalls or is replaced."""
import os
import signal
from contextlib import closing
from pathlib import Path

import pytest
from faults import commits_results, relayed_database, wait_for_health

from harness import Worker, program
from harness.jobs import (PACE, external_job, health, metric, small_job, undisturbed,
                          wait_for_generation)
from harness.speaker import SPEAKER_LEASE_S, Speaker

SPEC = small_job(10, report_every_s=0)
LONG_SPEC = small_job(50, report_every_s=0)  # For faults that can only strike a job in training.


def start_training(pool, server, address=None, spec=SPEC):
    pool.start_worker(address or server, pace=PACE)
    job = server.submit(spec)
    wait_for_generation(job, 1)
    return job


def assert_ends_undisturbed(pool, job, spec=SPEC):
    job.wait_for("finished")
    assert job.gene_pool() == undisturbed(pool, spec)


def hurry(pool, server, job):
    """Replaces the paced worker, once it has shown that it carries on."""
    wait_for_generation(job, job.wait_for("running")["generations"] + 1)
    paced, = [each for each in pool.processes if isinstance(each, Worker)]
    paced.stop()
    pool.start_worker(server)


def wait_until_blocked(pool, database):
    pool.wait_until(lambda: database.query(
        "SELECT pid FROM pg_stat_activity WHERE datname = current_database()"
        " AND wait_event_type = 'Lock'"), what="the server to wait for our lock")


@pytest.mark.sanitized
def test_a_server_killed_in_mid_breeding_has_bred_all_or_nothing(pool):
    server = pool.start_server()
    job = start_training(pool, server, spec=LONG_SPEC)
    with closing(server.database.connect()) as blocker:
        # A generation's individuals are written before the next round is.
        blocker.cursor().execute("BEGIN; LOCK steerpool.rounds IN SHARE MODE")
        wait_until_blocked(pool, server.database)
        server.kill()
        server.database.query("SELECT pg_terminate_backend(pid) FROM pg_stat_activity"
                              " WHERE datname = current_database() AND wait_event_type = 'Lock'")
    assert server.database.query("SELECT (SELECT max(number) FROM steerpool.rounds)"
                                 " - (SELECT max(round) FROM steerpool.individuals)") == [(1,)]
    hurry(pool, pool.restart_server(server), job)
    assert_ends_undisturbed(pool, job, LONG_SPEC)


@pytest.mark.sanitized
def test_a_server_killed_in_mid_migration_leaves_nothing_to_repair(pool):
    database = pool.create_database()
    database.query("CREATE SCHEMA steerpool")
    with closing(database.connect()) as blocker:
        blocker.cursor().execute("BEGIN; CREATE TABLE steerpool.results ()")
        server = pool.start_server(database=database, wait=False)
        wait_until_blocked(pool, database)
        server.kill()
    server = pool.start_server(database=database)
    wait_for_health(pool, server, "ok")
    assert_ends_undisturbed(pool, start_training(pool, server))


@pytest.mark.sanitized
@pytest.mark.parametrize("harm", ["stop", "kill"])
def test_a_database_that_is_away_is_named_and_waited_for(pool, harm):
    postgres = pool.start_postgres()
    server = pool.start_server(database=postgres.create_database())
    job = start_training(pool, server)
    getattr(postgres, harm)()
    wait_for_health(pool, server, "database_away")
    assert server.http.request("GET", "/healthz").status == 503
    assert server.http.request("POST", f"{job.path}/cancel").status == 503
    assert "database is away" in pool.run("status", "job", "--url", server.url, status=1).stderr
    postgres.start()
    assert_ends_undisturbed(pool, job)


def test_a_server_that_starts_before_its_database_waits_for_it(pool):
    postgres = pool.start_postgres()
    database = postgres.create_database()
    postgres.stop()
    server = pool.start_server(database=database, wait=False)
    server.wait_for_event("database_away")
    postgres.start()
    server.wait_until_ready()
    assert health(server) == "ok"


def test_a_database_that_refuses_us_is_an_error_without_the_password_in_it(pool):
    url = pool.create_database().tcp_url.replace("@", ":hunter2@") + "_typo"
    done = pool.execute(program("steerpool-server"), "--listen=127.0.0.1:0", "--http=127.0.0.1:0",
                        env={"STEERPOOL_DATABASE": url}, status=1)
    assert "does not exist" in done.stderr and "hunter2" not in done.stderr


@pytest.mark.sanitized
def test_nothing_is_acknowledged_before_it_is_saved(pool):
    server = pool.start_server()
    server.submit(external_job())
    worker = Speaker(server.listen)
    task = worker.expect("task")
    with closing(server.database.connect()) as blocker:
        blocker.cursor().execute("BEGIN; LOCK steerpool.results IN SHARE MODE")
        worker.finish(task, fitness=1)
        wait_for_health(pool, server, "database_away")
        assert "has not answered" in server.http.request("GET", "/healthz").text
        assert not worker.unread("ack")
    worker.expect("ack")
    assert server.database.query("SELECT count(*) FROM steerpool.results") == [(1,)]


@pytest.mark.sanitized
def test_a_commit_whose_reply_is_lost_counts_once(pool, postgres):
    relay, url = relayed_database(postgres)
    with relay:
        server = pool.start_server(database=url)
        job = start_training(pool, server, spec=LONG_SPEC)
        for lost in (1, 2, 3):
            relay.loses_reply = commits_results
            pool.wait_until(lambda: relay.replies_lost == lost)
        hurry(pool, server, job)
        assert_ends_undisturbed(pool, job, LONG_SPEC)
        planned = sum(each["runs_planned"] for each in job.individuals())
        assert server.database.query(
            "SELECT sum(length(totals)) / 63 FROM steerpool.results") == [(planned,)]
        server.stop()


def test_a_database_behind_a_partition_is_given_up_and_its_old_session_deposed(pool, postgres):
    relay, url = relayed_database(postgres)
    with relay:
        server = pool.start_server(database=url, lease_s=1)
        job = start_training(pool, server)
        relay.partitioned = True
        server.wait_for_event("database_away")
        relay.partitioned = False
        server.wait_for_event("deposing")
        assert_ends_undisturbed(pool, job)
        server.stop()


@pytest.mark.skipif(os.geteuid() != 0, reason="mounting a small disk takes root")
def test_a_full_disk_is_named_and_training_goes_on_once_there_is_room(pool):
    disk = pool.folder / "disk"
    disk.mkdir()
    pool.execute("mount", "-t", "tmpfs", "-o", "size=128m", "small", disk)
    try:
        server = pool.start_server(data=disk / "data")
        job = server.submit(SPEC)
        pool.execute("dd", "if=/dev/zero", f"of={disk}/ballast", "bs=1M", status=1)
        pool.start_worker(server)
        pool.wait_until(lambda: "No space left" in server.http.request("GET", "/healthz").text)
        pool.wait_until(lambda: "No space left" in pool.run("status", "job", "--url", server.url,
                                                            status=None).stderr)
        (disk / "ballast").unlink()
        assert_ends_undisturbed(pool, job)
        server.stop()
    finally:
        pool.execute("umount", "--lazy", disk)


@pytest.mark.sanitized
@pytest.mark.parametrize("harm", ["stop", "kill", "freeze"])
def test_a_standby_takes_over_and_the_workers_follow(pool, harm):
    leader = pool.start_server(lease_s=2)
    standby = pool.start_server(database=leader.database, lease_s=2)
    assert health(standby) == "standby"
    start_training(pool, leader, f"{standby.listen},{leader.listen}")
    getattr(leader, harm)()
    wait_for_health(pool, standby, "ok")
    if harm == "freeze":
        leader.thaw()
        wait_for_health(pool, leader, "standby")
    assert_ends_undisturbed(pool, standby.job("job"))


@pytest.mark.sanitized
def test_a_deposed_leader_cannot_write(pool):
    server = pool.start_server()
    server.submit(external_job())
    worker = Speaker(server.listen)
    task = worker.expect("task")
    server.database.query("UPDATE steerpool.leadership SET epoch = epoch + 1")
    worker.finish(task, fitness=1)
    assert "another server has taken the lead" in worker.expect("refuse")["message"]
    assert server.database.query("SELECT count(*) FROM steerpool.results") == [(0,)]


def test_a_server_that_was_frozen_expires_no_lease(pool):
    server = pool.start_server(lease_s=SPEAKER_LEASE_S)
    server.submit(external_job())
    worker = Speaker(server.listen)
    task = worker.expect("task")
    server.send_signal(signal.SIGSTOP)
    pool.execute("sleep", SPEAKER_LEASE_S + 0.5)  # The length of the freeze is the point.
    server.thaw()
    worker.finish(task, fitness=1)
    worker.expect("ack")


def test_wall_clocks_that_jump_change_nothing(pool):
    offset = pool.folder / "offset"
    offset.write_text("+0d")
    library, = Path("/usr/lib").glob("*/faketime/libfaketimeMT.so.1")
    env = {"LD_PRELOAD": str(library), "FAKETIME_TIMESTAMP_FILE": str(offset),
           "FAKETIME_NO_CACHE": "1", "FAKETIME_DONT_FAKE_MONOTONIC": "1"}
    server = pool.start_server(env=env)
    pool.start_worker(server, pace=PACE, env=env)
    job = server.submit(SPEC, stop={**SPEC["stop"], "seconds": 3600})
    for generation, jump in enumerate(["+400d", "-4000d", "+4000d"], 1):
        wait_for_generation(job, generation)
        (pool.folder / "next").write_text(jump)
        (pool.folder / "next").replace(offset)
    assert_ends_undisturbed(pool, job)
    assert metric(server, "leases_expired_total") == 0 and not server.events("worker_left")
    server.stop()
    years = [int(event["time"][:4]) for event in server.events()]
    assert years[-1] > years[0] + 9
