"""`steerpool workers --slurm` against a real Slurm, in a network namespace of its own."""
import json
import re
from contextlib import suppress
from pathlib import Path

import pytest

from cluster import FOLDER, Cluster
from harness.jobs import small_job, undisturbed


@pytest.fixture
def cluster(pool):
    return Cluster(pool)


def tiny_job(**fields):
    return small_job(1, search={"strategy": "paper", "population": 2, "parents": 1, "runs": 2},
                     validation={"runs": 2}, **fields)


def first_run(cluster, server):
    route = f"{server.url}/api/v1/jobs/job/individuals/1/mileage"
    headers = f"Authorization: Bearer {server.secret('read.token')}"
    mileage = cluster.execute("curl", "-sf", "-H", "@-", route, stdin=headers)
    return json.loads(mileage.stdout)["runs"][0]


def is_driving_slot(pid):
    """A slot writes nothing until it has begun a task."""
    with suppress(OSError):
        return (Path(f"/proc/{pid}/comm").read_text() == "steerpool-slot\n"
                and re.search("wchar: [1-9]", Path(f"/proc/{pid}/io").read_text()))


class Crawl:
    """A job whose workers are so slow, and report so seldom, that a leg is stored only when one
    hands in its checkpoint. A worker that began the run again would hand in the same leg again."""

    JOB = tiny_job(report_every_s=3600)
    PACE = 0.01

    def __init__(self, pool, cluster, *sbatch):
        self.pool, self.cluster = pool, cluster
        self.server = cluster.start_server(lease_s=3600)
        self.departures = 0
        cluster.submit(self.JOB)
        cluster.run("workers", "up", "--slurm", 1, "--pace", self.PACE,
                    *(f"--sbatch={option}" for option in sbatch))

    def legs(self):
        return [leg["legs"] for leg in first_run(self.cluster, self.server)["legs"]]

    def wait_for_driver(self):
        self.server.wait_for_event("worker_joined", self.departures + 1)
        self.pool.wait_until(lambda: any(map(is_driving_slot, self.pool.survivors())))

    def expect_next_leg(self, **patience):
        self.departures += 1
        left = self.server.wait_for_event("worker_left", self.departures, **patience)
        assert "said that it would" in left["message"]
        assert self.legs() == list(range(1, self.departures + 1))

    def finish_elsewhere(self):
        other = self.pool.start_worker(self.server, prefix=self.cluster.inside, pace=self.PACE)
        self.wait_for_driver()
        other.stop()
        self.expect_next_leg()

        self.pool.start_worker(self.server, prefix=self.cluster.inside)
        champion = self.cluster.run_json("status", "job", "--watch")["champion"]
        assert champion == undisturbed(self.pool, self.JOB)["champion"]

    def slurm_log(self):
        [log] = self.pool.folder.glob("xdg-state/steerpool/launch/*/slurm-*.log")
        return log.read_text()


def test_a_preempted_worker_hands_in_its_run_and_another_goes_on_from_there(pool, cluster):
    crawl = Crawl(pool, cluster, "--partition=night")
    crawl.wait_for_driver()
    assert crawl.legs() == []
    for token in ("admin.token", "worker.token"):  # Both were in the environment of `up`.
        cluster.execute("grep", "-rqFf-", f"{FOLDER}/state", stdin=crawl.server.secret(token),
                        status=1)

    cluster.take_the_node()
    crawl.expect_next_leg()
    assert "DUE TO PREEMPTION" in crawl.slurm_log()
    crawl.finish_elsewhere()

    cluster.run("workers", "up", "--slurm", 1, "--print-script")
    pool.run("workers", "down", env={"PATH": str(pool.folder)}, status=1)  # Slurm is out of reach.
    assert cluster.run_json("workers", "down")["slurm"] == {"cancelled": 1}  # It was requeued.


def test_a_script_printed_for_another_machine_does_not_keep_down_from_ending(pool):
    pool.env["STEERPOOL_JOIN"] = "127.0.0.1:1"
    pool.run("workers", "up", "--slurm", 2, "--print-script")
    assert "cannot run squeue" in pool.run("workers", "down", env={"PATH": str(pool.folder)}).stderr
    assert not list(pool.folder.glob("xdg-state/steerpool/launch/*"))


@pytest.mark.slow
def test_a_preempted_worker_comes_back_when_the_node_is_free(pool, cluster):
    crawl = Crawl(pool, cluster, "--partition=night")
    crawl.wait_for_driver()
    urgent = cluster.take_the_node()
    crawl.expect_next_leg()

    pool.wait_until(lambda: cluster.execute("squeue", "-hj", urgent, "-o%t").stdout == "R\n")
    cluster.execute("scancel", urgent)
    crawl.wait_for_driver()
    cluster.run("workers", "drain")
    crawl.expect_next_leg()
    crawl.finish_elsewhere()


@pytest.mark.slow
@pytest.mark.parametrize("option, cause", [("--partition=spare", "PREEMPTION"),
                                           ("--time=1", "TIME LIMIT")])
def test_a_worker_that_slurm_ends_for_good_hands_in_its_run(pool, cluster, option, cause):
    crawl = Crawl(pool, cluster, option)
    crawl.wait_for_driver()
    if cause == "PREEMPTION":
        cluster.take_the_node()

    crawl.expect_next_leg(timeout_s=180)  # Slurm looks at its limits every 30 s.
    assert f"DUE TO {cause}" in crawl.slurm_log()
    pool.wait_until(lambda: cluster.execute("squeue", "-hpnight,spare").stdout == "")
    crawl.finish_elsewhere()
    assert cluster.run_json("workers", "up", "--slurm", 1)["slurm"]["submitted"] == 1
    assert cluster.run_json("workers", "down")["slurm"] == {"cancelled": 1}


@pytest.mark.slow
def test_a_suspended_worker_holds_no_job_up_and_joins_again(pool, cluster):
    job = tiny_job(report_every_s=0)
    server = cluster.start_server(lease_s=6)
    cluster.submit(job)
    array = cluster.run_json("workers", "up", "--slurm", 1, "--pace", 20)["slurm"]["job"]
    server.wait_for_event("worker_joined")
    pool.wait_until(lambda: first_run(cluster, server)["legs"])

    cluster.execute("scontrol", "suspend", f"{array}_1")
    server.wait_for_event("worker_left")
    pool.start_worker(server, prefix=cluster.inside)
    champion = cluster.run_json("status", "job", "--watch")["champion"]
    assert champion == undisturbed(pool, job)["champion"]

    cluster.execute("scontrol", "resume", f"{array}_1")
    pool.wait_until(lambda: f"slurm-{array}_1" in cluster.workers())
    assert cluster.run_json("workers", "down")["slurm"] == {"cancelled": 1}


@pytest.mark.slow
def test_a_requeue_in_mid_run_changes_nothing(pool, cluster):
    job = tiny_job(report_every_s=0)
    wanted = undisturbed(pool, job)["champion"]
    server = cluster.start_server()
    cluster.submit(job)
    up = ["workers", "up", "--pace", 20, "--sbatch=--partition=night", "--slurm"]

    array = cluster.run_json(*up, 1)["slurm"]["job"]
    assert cluster.run_json(*up, 1)["slurm"] == {"job": None, "submitted": 0, "queued_before": 1}
    assert "with 1 slot" in server.wait_for_event("worker_joined")["message"]

    pool.wait_until(lambda: first_run(cluster, server)["legs"])
    cluster.execute("scontrol", "requeue", f"{array}_1")
    assert "said that it would" in server.wait_for_event("worker_left")["message"]
    handed_in = first_run(cluster, server)
    assert handed_in["totals"]["ending"] == "driving"

    server.wait_for_event("worker_joined", 2)
    pool.wait_until(lambda: first_run(cluster, server)["totals"]["ending"] != "driving")
    legs = first_run(cluster, server)["legs"]
    assert legs[:len(handed_in["legs"])] == handed_in["legs"]
    assert [leg["legs"] for leg in legs] == list(range(1, len(legs) + 1))

    assert cluster.run_json("workers", "down")["slurm"] == {"cancelled": 1}
    assert not list(pool.folder.glob("xdg-state/steerpool/launch/*"))

    script = cluster.run("workers", "up", "--slurm", 1, "--slots", 2, "--idle-exit-s", 1,
                         "--print-script").stdout
    assert server.secret("worker.token") not in script
    assert cluster.execute("squeue", "-h").stdout == ""
    cluster.execute("sbatch", "--wait", stdin=script)
    assert re.search("slurm-.* with 2 slots", server.events("worker_joined")[-1]["message"])
    assert cluster.run_json("status", "job")["champion"] == wanted

    assert "invalid partition" in cluster.run(*up, 1, "--sbatch=--partition=day", status=1).stderr
