"""Writes the fixture of this release for test_stored_data.py. Run it once, when a release changes
what is stored: RELEASE=1.2.3 scripts/test -m slow tests/service/test_make_release.py"""
import json
import os

import pytest
from test_stored_data import dump

from harness import ROOT
from harness.jobs import small_job, wait_for_generation

JOBS = {
    "paper": small_job(6, injections=[{"after_round": 0, "chromosome": "3" * 36}]),
    "wide": small_job(4, search={"strategy": "wide", "population": 6, "parents": 3}),
    "default": {"physics": "kinematic", "validation": {"runs": 8}, "stop": {"generations": 3}},
    "odds": {"physics": "kinematic", "search": {"strategy": "odds"}, "validation": {"runs": 8},
             "stop": {"generations": 3}},
    "jeep": small_job(3, physics="ode", course={"run_s": 8}, validation={"runs": 2},
                      search={"strategy": "paper", "population": 2, "runs": 1}),
}


def stop_in_mid_run(pool, server, name):
    job = server.submit(JOBS[name], name=name)
    worker = pool.start_worker(server, pace=20 if name == "jeep" else 3000)
    wait_for_generation(job, 1)
    job.pause()
    worker.stop()
    return job


@pytest.mark.slow
@pytest.mark.skipif("RELEASE" not in os.environ, reason="RELEASE names the fixture to write")
def test_this_release_is_stored_as_a_fixture(pool):
    fixture = ROOT / f"tests/service/releases/{os.environ['RELEASE']}.sql"
    assert not fixture.exists(), "a released fixture is never written again"
    fixture.parent.mkdir(exist_ok=True)
    server = pool.start_server()
    jobs = [stop_in_mid_run(pool, server, name) for name in JOBS]
    server = pool.restart_server(server)
    paths = [f"{job.path}{rest}" for job in jobs for rest in (
        "?spec=true", "/generations", "/individuals?role=all&limit=8", "/individuals/1/mileage")]
    answers = {path: server.http.get(path) for path in paths}
    assert server.database.query("SELECT count(*) FROM steerpool.checkpoints") != [(0,)]
    fixture.write_text("\n".join(dump(pool, server.database)).strip() + "\n")

    pool.start_worker(server)
    champions = {job.resume()["name"]: job.wait_for("finished")["champion"] for job in jobs}
    fixture.with_suffix(".json").write_text(
        json.dumps({"answers": answers, "champions": champions}) + "\n")
