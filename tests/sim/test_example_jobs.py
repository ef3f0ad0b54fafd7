"""The example jobs load and drive, and train through the service."""
import json

import pytest
from harness import ROOT

EXAMPLES = ["bus-arena", "dead-end", "generalise", "jeep-forest", "jeep-forest-gremlin",
            "paper-arena", "robot-office", "tracked-quarry", "trailer-depot"]


@pytest.mark.parametrize("name", EXAMPLES)
def test_an_examples_start_gets_somewhere(pool, name):
    done = pool.run("evaluate", ROOT / f"examples/{name}.json", "--runs=3", "--json")
    assert json.loads(done.stdout)["speed_kmh"] > 0.2 and "Note:" not in done.stderr


def test_the_dead_end_needs_the_planner(pool):
    job = ROOT / "examples/dead-end.json"
    assert pool.run_json("evaluate", job)["arrivals_per_run"] > 0.95
    assert pool.run_json("evaluate", job, "--set", "planner=false")["arrivals_per_run"] == 0


@pytest.mark.parametrize("name, settings", [
    ("generalise", ["stop.runs=1500"]),
    ("robot-office", ["stop.runs=1500"]),
    ("dead-end", ["stop.runs=600", "validation.runs=20"]),
    ("paper-arena", ["stop.runs=600", "course.vehicles=6"]),
])
def test_an_example_trains_through_the_service_and_evaluate_repeats_its_score(pool, name, settings):
    job = [ROOT / f"examples/{name}.json", *(f"--set={setting}" for setting in settings)]
    server = pool.start_server()
    pool.start_worker(server)
    pool.run("submit", *job, "--url", server.url)
    server.job(name).wait_for("finished")
    trained = server.job(name).status()
    champion = trained["champion"]
    assert champion["fitness"] < 0.9 * trained["baseline"]["fitness"]
    again = pool.run_json("evaluate", *job, "--chromosome", champion["chromosome"])
    assert again["fitness"] == champion["fitness"]
