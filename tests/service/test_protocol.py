"""The protocol, spoken by hand as docs/protocol.md gives it."""
import base64
import math
import struct

import pytest

from harness.jobs import external_job, small_job
from harness.speaker import SPEAKER_LEASE_S, Speaker, built_in_physics, run_numbers, ticket

pytestmark = pytest.mark.sanitized


def stored_runs(job):
    return {(each["id"], run["run"]): run["fitness"] for each in job.individuals()
            for run in job.mileage(each["id"]) if run["totals"]}


def packed(run, fitness):
    record = struct.pack("<I5d4I3B", run, 60, 0, 0, 0, fitness, 0, 0, 0, 1, 1, 1, 0)
    return base64.b64encode(record).decode()


def test_a_worker_written_from_the_page_trains_a_job(pool):
    server = pool.start_server()
    job = server.submit(external_job(simulator="digit-sum", params={"scale": 0.5}))
    worker = Speaker(server.listen, simulator="digit-sum")
    scale = worker.expect("job")["spec"]["params"]["scale"]
    while job.status()["state"] == "running":
        task = worker.expect("task")
        sums = [sum(map(int, series["chromosome"])) for series in task["series"]
                for _ in range(series["runs"])]
        worker.report(task, [], state="done", busy_s=0.001 * len(sums), packed="".join(
            packed(run, scale * total) for run, total in zip(run_numbers(task), sums)))
        assert worker.expect("ack")["task"] == task["task"]

    champion, baseline = job.status()["champion"], job.status()["baseline"]
    assert champion["fitness"] == 0.5 * sum(map(int, champion["chromosome"]))
    assert champion["fitness"] < baseline["fitness"]


def test_a_duplicated_or_replayed_report_counts_once(pool):
    server = pool.start_server()
    job = server.submit(external_job())
    worker = Speaker(server.listen)
    task = worker.expect("task")
    end = {"run": task["first"], "ending": "time_up", "fitness": 1}
    first = worker.report(task, [end, {**end, "fitness": 2}])
    worker.send(first)
    last = worker.report(task, [{**end, "fitness": 3}], state="done")
    worker.send(last)
    worker.send(first)
    assert [worker.expect("ack")["sequence"] for _ in range(3)] == [1, 1, 2]
    assert worker.expect("revoke")["task"] == task["task"]
    assert stored_runs(job) == {(1, 0): 1}
    assert server.database.query("SELECT sum(length(totals)) FROM steerpool.results") == [(63,)]


def test_a_report_under_an_old_attempt_changes_nothing(pool):
    server = pool.start_server(lease_s=SPEAKER_LEASE_S)
    job = server.submit(external_job())
    late = Speaker(server.listen, name="late")
    old = late.expect("task")
    pool.wait_until(lambda: late.unread("revoke"))
    late.expect("revoke")
    late.send({"type": "leave"})  # Or it would be offered the task again, after a rest.
    server.wait_for_event("lease_expired")

    prompt = Speaker(server.listen, name="prompt")
    new = prompt.expect("task")
    assert (new["first"], new["attempt"]) == (old["first"], old["attempt"] + 1)
    late.finish(old, fitness=9)
    late.expect("revoke")
    prompt.finish({**new, "attempt": old["attempt"]}, fitness=8)
    prompt.finish(new, fitness=1)
    prompt.expect("ack")
    assert stored_runs(job) == {(1, 0): 1}


def test_a_task_can_be_claimed_after_a_break_unless_it_has_been_leased_again(pool):
    server = pool.start_server()
    job = server.submit(external_job())
    worker = Speaker(server.listen)
    task = worker.expect("task")
    server.kill()
    server = pool.restart_server(server)

    worker = Speaker(server.listen, id=worker.hello["id"], holding=[ticket(task)])
    assert not worker.unread("revoke") and not worker.unread("task")
    worker.close()
    server.wait_for_event("worker_left")
    other = Speaker(server.listen)
    assert other.expect("task")["attempt"] == 2

    worker = Speaker(server.listen, id=worker.hello["id"], holding=[ticket(task)])
    assert worker.expect("revoke")["task"] == task["task"]
    worker.finish(task, fitness=9)
    worker.expect("revoke")
    assert stored_runs(job) == {}


GOOD = {"ending": "time_up", "time_s": 60, "distance_m": 300, "progress_m": 200}


@pytest.mark.parametrize("end, fields, words", [
    ({"progress_m": math.nan}, {}, "not JSON"),
    ({"progress_m": "NaN"}, {}, "progress_m: must be a number"),
    ({}, {"packed": packed(0, math.nan)}, "no number"),
    ({}, {"packed": "AAAA"}, "records of 63 bytes"),
    ({"crash": -1}, {}, "crash: must be a number from 0"),
    ({"time_s": 4000}, {}, "4000 s driven in a run of 60 s"),
    ({"distance_m": 1e6}, {}, "impossible totals"),
    ({"progress_m": 2000}, {}, "2000 m gained in 300 m"),
    ({"fitness": -5}, {}, "a fitness of its own"),
    ({"run": 5000}, {}, "run 5000 is not in task"),
], ids=range(10))
def test_a_worker_that_reports_the_impossible_is_refused(pool, end, fields, words):
    server = pool.start_server()
    job = server.submit(small_job())
    worker = Speaker(server.listen, **built_in_physics())
    worker.report(worker.expect("task"), [{"run": 1, **GOOD}, {"run": 0, **GOOD, **end}], **fields)
    refusal = worker.expect("refuse")
    assert words in refusal["message"] and not refusal["retry"]
    assert words in server.wait_for_event("worker_refused")["message"]
    assert stored_runs(job) == {}


def test_a_worker_that_reports_anothers_task_is_refused(pool):
    server = pool.start_server()
    job = server.submit(external_job())
    owner = Speaker(server.listen)
    task = owner.expect("task")
    thief = Speaker(server.listen, name="thief")
    thief.finish(task, fitness=0)
    assert "another worker's" in thief.expect("refuse")["message"]
    owner.finish(task, fitness=1)
    owner.expect("ack")
    assert stored_runs(job) == {(1, 0): 1}


@pytest.mark.parametrize("change, words", [
    ({"protocol": 2}, "protocol 2 and the server 1"),
    ({"model": 999}, "model 999"),
    ({"reference": "0" * 16}, "other bits"),
    ({"slots": 10 ** 6}, "slots: must be a whole number from 1 to 512"),
    ({"type": "report"}, "must be a hello"),
], ids=range(5))
def test_a_worker_that_does_not_match_is_turned_away_at_the_handshake(pool, change, words):
    server = pool.start_server()
    worker = Speaker(server.listen, name="odd", **{**built_in_physics(), **change})
    assert words in worker.expect("refuse")["message"]
    assert worker.receive() is None
    listed, = server.http.get("/api/v1/workers")["turned_away"]
    assert listed["name"] == "odd" and words in listed["reason"]
    assert words in server.wait_for_event("worker_refused")["message"]


def test_what_a_later_worker_might_add_is_ignored(pool):
    server = pool.start_server()
    worker = Speaker(server.listen, physics=["external", "quantum"], colour="red")
    worker.send({"type": "weather", "sunny": True})
    assert not worker.unread("refuse")
