"""`steerpool compare`: two rule bases on the same runs."""
import json
import math
import sys

import pytest

pytestmark = pytest.mark.sanitized

HAND = "012123234145134123431310100010123234"
PARKED = "0" * 36

# Answers with a route's own large noise, plus 1, 2, 3... for a rule base that starts with 1.
SIMULATOR = """
import json, sys
count = 0
for request in map(json.loads, sys.stdin):
    worse = request["chromosome"][0] == "1"
    count += worse
    fitness = request["seed"] % 7 * 1000 + count * worse
    print(json.dumps({"run": request["run"], "fitness": fitness}), flush=True)
"""


@pytest.fixture
def job(tmp_path):
    (tmp_path / "job.json").write_text('{"physics": "kinematic", "validation": {"runs": 640}}')
    return tmp_path / "job.json"


def test_each_side_is_what_evaluate_gives_and_a_parked_vehicle_loses(pool, job):
    result = pool.run_json("compare", job, PARKED, "start", "--seed", 3)
    assert result["a"] == pool.run_json("evaluate", job, "--chromosome", PARKED, "--seed", 3)
    assert result["b"] == pool.run_json("evaluate", job, "--seed", 3)
    gap = result["difference"]
    assert gap["fitness"] == pytest.approx(result["b"]["fitness"] - result["a"]["fitness"])
    assert gap["low"] < gap["fitness"] < gap["high"] < 0
    assert result["better"] == "b"
    assert "A is better, by more than noise" in pool.run("compare", job, HAND, PARKED).stdout


def test_a_rule_base_does_not_differ_from_itself(pool, job):
    result = pool.run_json("compare", job, "start", HAND)
    assert result["difference"] == {"fitness": 0, "low": 0, "high": 0, "stderr": 0}
    assert (result["better"], result["p_value"], result["wins"]) == (None, 1, {"a": 0, "b": 0})
    assert "the same in every run" in pool.run("compare", job, "start", HAND).stdout


# The critical values are those of any table of Student's t.
@pytest.mark.parametrize("runs, t", [(2, 12.7062), (3, 4.3027), (10, 2.2622), (31, 2.0423)])
def test_the_interval_is_students_and_a_routes_own_noise_cancels(pool, tmp_path, runs, t):
    (tmp_path / "job.json").write_text(json.dumps({"physics": "external"}))
    (tmp_path / "simulator.py").write_text(SIMULATOR)
    result = pool.run_json("compare", "job.json", PARKED, "1" * 36, "--runs", runs,
                           "--exec", f"{sys.executable} simulator.py", cwd=tmp_path)
    mean, error = (runs + 1) / 2, math.sqrt((runs + 1) / 12)
    assert result["difference"] == pytest.approx(
        {"fitness": mean, "stderr": error, "low": mean - t * error, "high": mean + t * error},
        abs=1e-3)
    assert result["wins"] == {"a": runs, "b": 0}
    assert result["better"] == ("a" if mean > t * error else None)
    assert (result["p_value"] < 0.05) == (mean > t * error)


@pytest.mark.parametrize("arguments, words", [
    ((HAND, "0123"), "B: "), (("missing.csv", HAND), "A: "),
    ((HAND, HAND, "--runs", 1), "--runs")])
def test_a_bad_argument_is_named(pool, job, arguments, words):
    assert words in pool.run("compare", job, *arguments, status=2).stderr
