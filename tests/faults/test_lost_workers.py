"""Workers that die, freeze, stall or are cut off change nothing, and no chromosome is blamed."""
import os
import signal
from pathlib import Path

import pytest

from harness import is_running
from harness.jobs import (PACE, small_job, undisturbed, wait_for_driving_slot,
                          wait_for_generation, wait_for_workers)
from harness.relay import Relay
from harness.speaker import SPEAKER_LEASE_S, Speaker, built_in_physics

pytestmark = pytest.mark.sanitized

SPEC = small_job(8, report_every_s=0)


def assert_ends_undisturbed(pool, job):
    job.wait_for("finished")
    assert job.gene_pool() == undisturbed(pool, SPEC)


def test_a_slot_killed_again_and_again_on_one_run_is_no_fault_of_the_run(pool):
    server = pool.start_server()
    worker = pool.start_worker(server, pace=0.1)
    job = server.submit(SPEC)
    for deaths in range(1, 8):
        os.kill(wait_for_driving_slot(server, worker), signal.SIGKILL)
        worker.wait_for_event("slot_died", deaths)
    worker.stop()
    pool.start_worker(server)
    assert_ends_undisturbed(pool, job)


def test_a_frozen_slot_is_replaced(pool):
    server = pool.start_server()
    worker = pool.start_worker(server, pace=0.1, run_timeout_s=0.5)
    job = server.submit(SPEC)
    frozen = wait_for_driving_slot(server, worker)
    os.kill(frozen, signal.SIGSTOP)
    assert "frozen" in worker.wait_for_event("slot_died")["message"]
    pool.wait_until(lambda: wait_for_driving_slot(server, worker) != frozen)
    worker.stop()
    pool.start_worker(server)
    assert_ends_undisturbed(pool, job)
    assert not server.events("task_crashed")


def test_a_killed_worker_leaves_no_slot_behind_and_its_tasks_go_to_another(pool):
    server = pool.start_server()
    worker = pool.start_worker(server, slots=3, pace=PACE / 4)
    job = server.submit(SPEC)
    wait_for_generation(job, 1)
    slots = worker.children()
    worker.kill()
    pool.wait_until(lambda: not any(map(is_running, slots)))
    pool.start_worker(server)
    assert_ends_undisturbed(pool, job)


def test_a_worker_frozen_past_its_lease_comes_back_and_counts_once(pool):
    server = pool.start_server(lease_s=0.5)
    worker = pool.start_worker(server, pace=PACE)
    job = server.submit(SPEC)
    wait_for_generation(job, 1)
    worker.freeze()
    wait_for_workers(server, 0)
    other = pool.start_worker(server, pace=PACE)
    wait_for_generation(job, min(job.status()["generations"] + 1, SPEC["stop"]["generations"]))
    other.stop()
    worker.thaw()
    assert_ends_undisturbed(pool, job)


def test_a_worker_that_sends_heartbeats_but_never_progresses_loses_its_task(pool):
    server = pool.start_server(lease_s=SPEAKER_LEASE_S)
    job = server.submit(SPEC)
    idler = Speaker(server.listen, **built_in_physics())
    task = idler.expect("task")

    def is_revoked():
        idler.report(task, [], busy_s=1)
        return idler.unread("revoke")

    pool.wait_until(is_revoked)
    assert "speaker made no progress" in server.wait_for_event("lease_expired")["message"]
    pool.start_worker(server)
    pool.wait_until(lambda: not idler.unread("refuse") and server.events("job_finished"))
    assert_ends_undisturbed(pool, job)


def test_both_sides_find_out_about_a_partition_and_carry_on_after_it(pool):
    server = pool.start_server(lease_s=0.5)
    with Relay(server.listen) as relay:
        worker = pool.start_worker(relay.address, pace=PACE)
        job = server.submit(SPEC)
        wait_for_generation(job, 1)
        relay.partitioned = True
        server.wait_for_log("silent")
        worker.wait_for_log("no answer")
        wait_for_workers(server, 0)
        relay.partitioned = False
        assert_ends_undisturbed(pool, job)


def test_a_worker_that_dials_again_replaces_its_half_open_connection(pool):
    server = pool.start_server(lease_s=3600)
    server.submit(SPEC)
    half_open = Speaker(server.listen, **built_in_physics())
    task = half_open.expect("task")
    again = Speaker(server.listen, id=half_open.hello["id"], **built_in_physics())
    assert again.expect("task")["first"] == task["first"]
    wait_for_workers(server, 1)


def test_a_network_that_repeats_every_report_changes_nothing(pool):
    server = pool.start_server()
    with Relay(server.listen) as relay:
        relay.repeats_lines = True
        pool.start_worker(relay.address, slots=2, pace=PACE)
        job = server.submit(SPEC)
        assert_ends_undisturbed(pool, job)
    planned = sum(each["runs_planned"] for each in job.individuals())
    assert server.database.query("SELECT sum(length(totals)) / 63 FROM steerpool.results") == [
        (planned,)]


def test_a_worker_keeps_its_results_while_the_server_is_away(pool):
    server = pool.start_server()
    worker = pool.start_worker(server, pace=60)
    job = server.submit(small_job(search={"strategy": "paper", "population": 2, "runs": 1},
                                  course={"run_s": 10}, report_every_s=3600))
    slot = wait_for_driving_slot(server, worker)
    server.kill()
    worker.wait_for_event("server_away")
    pool.wait_until(lambda: Path(f"/proc/{slot}/syscall").read_text().split()[3:4]
                    == ["0xffffffff"], what="the slot to wait without end for its next task")

    os.kill(slot, signal.SIGSTOP)  # So that nothing can be driven again.
    server = pool.restart_server(server)
    run = pool.wait_until(lambda: [run for run in job.mileage(1) if run["totals"]])[0]
    assert run["totals"]["ending"] != "driving" and run["worker"] == worker.name
    os.kill(slot, signal.SIGCONT)


def test_an_idle_worker_can_be_told_to_exit(pool):
    server = pool.start_server()
    job = server.submit(SPEC)
    assert pool.start_worker(server, idle_exit_s=2).wait() == 0
    assert job.status()["state"] == "finished"
