"""One job gives one answer, however it is driven."""
import statistics

import pytest

from harness.jobs import (PACE, metric, small_job, undisturbed, wait_for_generation,
                          wait_for_workers)

DEFAULT_SEARCH = {"physics": "kinematic", "seed": 3, "stop": {"runs": 1500}}
BOTH_SEARCHES = pytest.mark.parametrize("spec", [small_job(50), DEFAULT_SEARCH],
                                        ids=["paper", "default"])


@pytest.mark.sanitized
@BOTH_SEARCHES
def test_one_worker_and_three_give_the_same_gene_pool(pool, spec):
    server = pool.start_server()
    for slots in (1, 2, 3):
        pool.start_worker(server, slots=slots, pace=10 * PACE)
    wait_for_workers(server, 3)
    job = server.submit(spec)
    job.wait_for("finished")

    assert all(worker["runs"] > 0 for worker in server.http.get("/api/v1/workers")["workers"])
    assert job.gene_pool() == undisturbed(pool, spec)


@pytest.mark.sanitized
@BOTH_SEARCHES
def test_a_job_that_is_paused_restarted_and_resumed_gives_the_same_gene_pool(pool, spec):
    server = pool.start_server()
    slow = pool.start_worker(server, pace=PACE)
    job = server.submit(spec)
    wait_for_generation(job, 1)
    assert job.pause()["state"] == "paused"
    assert slow.stop() == 0

    server = pool.restart_server(server)
    pool.start_worker(server, slots=2)
    assert job.status()["state"] == "paused"
    job.resume()
    job.wait_for("finished")
    assert job.gene_pool() == undisturbed(pool, spec)


@pytest.mark.sanitized
@BOTH_SEARCHES
def test_a_larger_stop_goes_on_as_if_the_job_had_never_ended(pool, spec):
    server = pool.start_server()
    pool.start_worker(server)
    job = server.submit(spec, stop={key: limit // 2 for key, limit in spec["stop"].items()})
    first = job.wait_for("finished")
    server.http.post(f"{job.path}/prune")

    server.submit({"stop": spec["stop"]})
    assert job.wait_for("finished")["runs"] > first["runs"]
    assert job.gene_pool() == undisturbed(pool, spec)
    numbers = [generation["generation"] for generation in job.generations()]
    assert numbers == list(range(1, job.status()["generations"] + 1))


def test_an_ode_job_gives_the_same_gene_pool_on_two_workers(pool):
    spec = small_job(2, physics="ode", course={"run_s": 4})
    server = pool.start_server()
    pool.start_worker(server)
    pool.start_worker(server)
    job = server.submit(spec)
    assert job.wait_for("finished")["champion"]["physics"] == "ode"
    assert job.gene_pool() == undisturbed(pool, spec)


def test_champion_and_baseline_are_scored_on_seeds_that_nothing_else_drove(pool):
    server = pool.start_server()
    pool.start_worker(server)
    job = server.submit(DEFAULT_SEARCH)
    status = job.wait_for("finished")

    seeds = {}
    for each in job.individuals():
        seeds.setdefault(each["role"], set()).update(range(each["seed"],
                                                           each["seed"] + each["runs"]))
    held_out = seeds.pop("champion")
    assert seeds.pop("baseline") == held_out
    assert len(held_out) == status["champion"]["runs"]
    assert not any(held_out & others for others in seeds.values())

    fitnesses = [run["fitness"] for run in job.mileage(status["champion"]["individual"])]
    assert status["champion"]["fitness"] == pytest.approx(statistics.mean(fitnesses))
    assert status["champion"]["stderr"] == pytest.approx(
        statistics.stdev(fitnesses) / len(fitnesses) ** 0.5)


def test_a_cheap_and_a_dear_job_share_a_workers_time_equally(pool):
    server = pool.start_server()
    search = {"strategy": "paper", "population": 40, "runs": 100}
    lengths = {"cheap": 15, "dear": 60}
    jobs = [server.submit(small_job(name=name, course={"run_s": run_s}, search=search))
            for name, run_s in lengths.items()]
    pool.start_worker(server, slots=4, pace=PACE)

    def driven_s(job):
        return lengths[job.name] * sum(each["runs"] for each in job.individuals())

    pool.wait_until(lambda: metric(server, "runs_total") > 2500)
    assert 0.5 < driven_s(jobs[0]) / driven_s(jobs[1]) < 2


def test_a_worker_bound_to_one_job_leaves_the_others_alone(pool):
    server = pool.start_server()
    other = server.submit(small_job(), name="other")
    pool.start_worker(server, job="mine")
    server.submit(small_job(), name="mine").wait_for("finished")
    assert other.status()["runs"] == other.status()["slots"] == 0
    assert "no worker" in pool.wait_until(lambda: other.status()["advice"])


def test_status_says_when_generations_are_too_small_for_the_slots(pool):
    server = pool.start_server()
    pool.start_worker(server, slots=6, pace=1)
    wait_for_workers(server, 1)
    job = server.submit(small_job(search={"strategy": "paper", "population": 2, "runs": 1},
                                  validation={"runs": 2}))
    runs = sum(each["runs_planned"] for each in job.individuals())
    pool.start_worker(server, slots=runs, pace=1)
    wait_for_workers(server, 2)
    assert job.status()["advice"] is None  # A few to spare are as they should be.
    pool.start_worker(server, slots=6, pace=1)
    wait_for_workers(server, 3)
    assert job.status()["advice"].startswith(f"12 of {runs + 12} slots idle")


def test_a_very_slow_worker_holds_nobody_up(pool):
    server = pool.start_server(lease_s=3600)
    pool.start_worker(server, pace=0.01)  # One run would take it over an hour.
    wait_for_workers(server, 1)
    job = server.submit(small_job(3))
    pool.start_worker(server)
    job.wait_for("finished")
    assert job.gene_pool() == undisturbed(pool, small_job(3))
