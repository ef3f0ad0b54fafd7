"""Runs are reported leg by leg, and continued from there."""
import pytest

from harness.jobs import small_job, wait_for_driving_slot, wait_for_workers

pytestmark = pytest.mark.sanitized


def one_run_each(**fields):
    return small_job(1, search={"strategy": "paper", "population": 2, "runs": 1},
                     validation={"runs": 2}, **{"course": {"run_s": 30}, **fields})


def legs_of_first_run(job):
    return job.mileage(1)[0]["legs"]


def first_run_when_ended(pool, job):
    return pool.wait_until(lambda: [run for run in job.mileage(1)[:1] if run["totals"]
                                    and run["totals"]["ending"] != "driving"])[0]


@pytest.mark.parametrize("physics", ["kinematic", "ode"])
@pytest.mark.parametrize("interruption", ["sigterm", "pause", "kill", "server"])
def test_a_stopped_run_is_continued_by_another_worker_from_its_last_leg(pool, physics,
                                                                        interruption):
    spec = one_run_each(physics=physics, report_every_s=0,
                        course={"run_s": 80 if physics == "ode" else 60, "stuck_m": 0})
    server = pool.start_server()
    first = pool.start_worker(server, pace=10 if physics == "ode" else 40)
    job = server.submit(spec)
    pool.wait_until(lambda: legs_of_first_run(job))
    if interruption == "pause":
        job.pause()
        pool.wait_until(lambda: not server.http.get("/api/v1/workers")["workers"][0]["tasks"])
    if interruption == "server":
        server.kill()
    first.kill() if interruption in ("kill", "server") else first.stop()
    if interruption == "server":
        server = pool.restart_server(server)
    wait_for_workers(server, 0)  # So all that it sent has been read.
    stopped = job.mileage(1)[0]
    assert stopped["totals"]["ending"] == "driving"

    # A worker that started again would report the first legs again, and so fill this gap.
    server.database.query("DELETE FROM steerpool.legs")
    resume, = server.database.query("SELECT resume FROM steerpool.checkpoints"
                                    " WHERE run = 0 AND round = 0")[0]
    assert resume["legs"] == stopped["legs"][-1]["legs"]
    second = pool.start_worker(server)
    job.resume()
    run = first_run_when_ended(pool, job)

    assert {leg["worker"] for leg in stopped["legs"]} == {first.name}
    assert run["worker"] == second.name
    numbers = [leg["legs"] for leg in stopped["legs"] + run["legs"]]
    assert numbers == list(range(1, run["totals"]["legs"]))
    job.pause()
    assert run["totals"] == first_run_when_ended(pool, server.submit(spec, name="whole"))["totals"]


def test_the_checkpoint_in_a_task_is_what_the_worker_goes_on_from(pool):
    """Sixteen runs share the second pace, so the next leg is seconds away. From the start it would
    be minutes, which is longer than we wait."""
    server = pool.start_server()
    first = pool.start_worker(server, pace=4000)
    job = server.submit(one_run_each(report_every_s=0, course={"run_s": 6000, "stuck_m": 0}))
    pool.wait_until(lambda: len(legs_of_first_run(job)) >= 100)
    first.stop()
    handed_back = legs_of_first_run(job)

    second = pool.start_worker(server, pace=40)
    going_on = pool.wait_until(lambda: legs_of_first_run(job)[len(handed_back):])
    assert going_on[0]["worker"] == second.name
    assert going_on[0]["time_s"] > handed_back[-1]["time_s"] >= 300


def test_sigterm_hands_back_legs_that_were_not_due_for_an_hour(pool):
    server = pool.start_server(lease_s=86400)
    worker = pool.start_worker(server, pace=1)
    job = server.submit(one_run_each(report_every_s=3600))
    wait_for_driving_slot(server, worker)
    assert not legs_of_first_run(job)
    assert worker.stop() == 0
    assert legs_of_first_run(job)


def test_the_partial_fitness_of_an_individual_still_driving_is_visible(pool):
    server = pool.start_server()
    pool.start_worker(server, pace=40)
    job = server.submit(one_run_each(report_every_s=0.1, course={"run_s": 600, "stuck_m": 0}))
    pool.wait_until(lambda: legs_of_first_run(job))
    job.pause()
    pool.wait_until(lambda: not server.http.get("/api/v1/workers")["workers"][0]["tasks"])

    driving = server.http.get(f"{job.path}/individuals")["individuals"][0]
    legs = [run["legs"][-1] for run in job.mileage(1) if run["legs"]]
    partials = [1 + (100 * leg["crash"] - leg["progress_m"]) / (30 / 3.6 * leg["time_s"])
                for leg in legs]
    assert (driving["id"], driving["state"], driving["rank"]) == (1, "driving", None)
    assert driving["fitness"] == pytest.approx(sum(partials) / len(partials))


def test_a_finished_jobs_mileage_can_be_pruned_and_its_gene_pool_stays(pool):
    server = pool.start_server()
    job = server.submit(small_job(report_every_s=0))
    assert server.http.request("POST", f"{job.path}/prune").status == 409
    pool.start_worker(server)
    job.wait_for("finished")
    before = job.gene_pool()
    assert all(run["totals"] and run["legs"] for run in job.mileage(1))

    server.http.post(f"{job.path}/prune")
    assert not any(run["totals"] or run["legs"] for run in job.mileage(1))
    assert job.gene_pool() == before
