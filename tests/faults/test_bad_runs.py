"""Chromosomes that crash or hang the simulation, and workers that give wrong bits."""
import pytest
from faults import start_faulty_worker

from harness.jobs import (PACE, metric, small_job, undisturbed, wait_for_generation,
                          wait_for_workers)
from harness.speaker import Speaker, built_in_physics, run_numbers

pytestmark = pytest.mark.sanitized

POISON = "2" * 36
SPEC = small_job(8)


@pytest.mark.parametrize("fault, words", [("crash", "crashed with SIGABRT"), ("hang", "hung")])
def test_a_chromosome_that_breaks_the_simulation_is_ranked_last_with_its_reason(pool, fault, words):
    server = pool.start_server()
    worker = start_faulty_worker(pool, server.listen, fault, POISON, run_timeout_s=0.5)
    job = server.submit(small_job(3, injections=[{"after_round": 0, "chromosome": POISON}]))
    assert job.wait_for("finished")["champion"]["fitness"] > 0

    *others, last = server.http.get(f"{job.path}/individuals")["individuals"]
    assert (last["chromosome"], last["state"], last["fitness"]) == (POISON, "failed", None)
    assert words in last["failure"]
    assert {each["state"] for each in others} == {"scored"}
    assert len(server.events("run_failed")) == 2
    assert len(worker.events("slot_died")) <= 3 * last["runs_planned"]


def test_a_job_whose_every_run_fails_says_why_and_resumes_once_that_is_mended(pool):
    spec = small_job(3, search={"strategy": "paper", "population": 2, "runs": 1})
    broken = pool.folder / "broken"
    broken.touch()
    server = pool.start_server()
    start_faulty_worker(pool, server.listen, "crash", switch=broken, slots=4)
    job = server.submit(spec)
    assert job.wait_for("failed")["reason"] == ("every run failed: the simulation crashed with "
                                                "SIGABRT")
    server = pool.restart_server(server)
    assert "SIGABRT" in job.status()["reason"]

    broken.unlink()
    job.resume()
    job.wait_for("finished")
    assert job.gene_pool() == undisturbed(pool, spec)


def test_a_worker_whose_reference_gives_other_bits_is_turned_away_and_both_sides_say_why(pool):
    server = pool.start_server()
    worker = start_faulty_worker(pool, server.listen, "reference")
    assert worker.wait() == 1
    assert "other bits" in worker.wait_for_event("turned_away")["message"]
    assert "other bits" in server.wait_for_event("worker_refused")["message"]


def test_about_two_runs_in_a_hundred_are_repeated_on_a_second_worker(pool):
    server = pool.start_server()
    pool.start_worker(server)
    server.submit(SPEC, name="alone").wait_for("finished")
    assert metric(server, "runs_checked_total") == 0

    pool.start_worker(server)
    wait_for_workers(server, 2)
    server.submit(small_job(20, search={"strategy": "paper", "population": 10, "runs": 100},
                            course={"run_s": 10})).wait_for("finished")
    assert 0.015 < metric(server, "runs_checked_total") / metric(server, "runs_total") < 0.03
    assert metric(server, "disagreements_total") == 0


def test_a_check_takes_no_slot_from_a_round_that_just_fits(pool):
    def tasks(speaker):
        return [speaker.expect("task") for _ in speaker.unread("task")]

    def finish(speaker, leased):
        for task in leased:
            speaker.report(task, [{"run": run, "ending": "time_up", "time_s": 60}
                                  for run in run_numbers(task)], state="done")
        return tasks(speaker)

    server = pool.start_server()
    one, other = (Speaker(server.listen, slots=17, **built_in_physics()) for _ in range(2))
    wait_for_workers(server, 2)
    server.submit(small_job(search={"strategy": "paper", "population": 4, "runs": 1}))
    pool.wait_until(lambda: metric(server, "busy_slots") == 34)  # With the start's 30 runs.
    last, *rest = tasks(other)
    assert finish(one, tasks(one)) == finish(other, rest) == []

    following = finish(other, [last]) + tasks(one)  # With a probe's 30.
    assert len(following) == 34 and all(task["round"] != 0 for task in following)

    assert Speaker(server.listen, slots=1, **built_in_physics()).expect("task")["round"] == 0


def test_a_third_worker_decides_and_the_job_goes_back_to_where_the_loser_went_wrong(pool):
    server = pool.start_server()
    standby = pool.start_server(database=server.database)
    liar = start_faulty_worker(pool, f"{server.listen},{standby.listen}", "lie", pace=PACE)
    job = server.submit(small_job(1000))
    wait_for_generation(job, 3)
    job.pause()
    pool.start_worker(server, pace=PACE)
    pool.start_worker(server, pace=PACE)
    wait_for_workers(server, 3)
    job.resume()

    assert liar.wait() == 1
    assert "set aside" in liar.wait_for_event("turned_away")["message"]
    assert "goes back to generation" in server.wait_for_event("job_went_back")["message"]
    wait_for_generation(job, 8)
    expected = undisturbed(pool, SPEC)["individuals"]
    bred = [each for each in expected if each["role"] == "pool"]
    assert [each for each in job.individuals() if each["role"] == "pool"][:len(bred)] == bred
    assert any("goes back" in note for note in job.status()["notes"])
    assert server.http.get("/api/v1/workers")["turned_away"][0]["name"] == "faulty"


def test_a_losers_runs_that_were_right_cost_no_generation(pool):
    lying = pool.folder / "lying"
    server = pool.start_server()
    liar = start_faulty_worker(pool, server.listen, "lie", switch=lying, pace=PACE)
    job = server.submit(small_job(30))
    wait_for_generation(job, 4)
    job.pause()
    honest_until = job.status()["generations"]
    lying.touch()
    pool.start_worker(server, pace=PACE)
    pool.start_worker(server, pace=PACE)
    wait_for_workers(server, 3)
    job.resume()

    assert liar.wait() == 1
    job.wait_for("finished")
    assert all(int(event["message"].split()[-1]) >= honest_until
               for event in server.events("job_went_back"))
    assert server.database.query("SELECT * FROM steerpool.results WHERE worker = 'faulty'") == []
    assert job.gene_pool() == undisturbed(pool, small_job(30))


def test_with_no_third_worker_the_job_pauses_and_remembers_why_over_a_restart(pool):
    server = pool.start_server()
    liar = start_faulty_worker(pool, server.listen, "lie", pace=PACE)
    pool.start_worker(server, pace=PACE)
    wait_for_workers(server, 2)
    job = server.submit(SPEC)
    reason = job.wait_for("paused")["reason"]
    assert "disagree" in reason and "faulty" in reason and "another worker" in reason

    liar.stop()  # From here on only what is stored can expose it.
    server = pool.restart_server(server)
    pool.start_worker(server)
    wait_for_workers(server, 2)
    job.resume()
    job.wait_for("finished")
    assert job.gene_pool() == undisturbed(pool, SPEC)


def test_a_machine_that_crashes_on_everything_does_not_condemn_chromosomes(pool):
    server = pool.start_server()
    start_faulty_worker(pool, server.listen, "crash")
    pool.start_worker(server, pace=PACE / 2)
    pool.start_worker(server, pace=PACE / 2)
    wait_for_workers(server, 3)
    job = server.submit(SPEC)
    job.wait_for("finished")
    assert server.events("task_crashed")
    assert job.gene_pool() == undisturbed(pool, SPEC)
