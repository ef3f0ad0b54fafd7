"""`steerpool evaluate`, and what all commands have in common."""
import re

import pytest

from commands import HAND_RULES, write
from harness import program
from harness.jobs import small_job

pytestmark = pytest.mark.sanitized


def test_it_repeats_the_figures_of_a_job_s_baseline_and_champion(pool):
    server = pool.start_server()
    pool.start_worker(server)
    status = server.submit(small_job()).wait_for("finished")
    path = write(pool, "job.json", small_job())

    assert pool.run_json("evaluate", path).items() <= status["baseline"].items()
    champion = pool.run_json("evaluate", path, "--chromosome", status["champion"]["chromosome"])
    assert champion.items() <= status["champion"].items()


def test_seed_and_runs_choose_the_runs(pool):
    path = write(pool, "job.json", small_job())
    usual = pool.run_json("evaluate", path)
    assert (usual["runs"], usual["chromosome"], usual["physics"]) == (8, HAND_RULES, "kinematic")
    assert pool.run_json("evaluate", path, "--seed", 5) == usual
    assert pool.run_json("evaluate", path, "--seed", 6)["fitness"] != usual["fitness"]
    assert pool.run_json("evaluate", path, "--runs", 1)["stderr"] is None
    assert f"{usual['fitness']:.3f} ± {usual['stderr']:.3f}" in pool.run("evaluate", path).stdout


def test_a_long_series_drives_every_seed_once(pool):
    simulator = write(pool, "count.py", """import json, sys
first = None
for run in map(json.loads, sys.stdin):
    first = run["seed"] if first is None else first
    print(json.dumps({"run": run["run"], "fitness": run["seed"] - first}), flush=True)
""")
    score = pool.run_json("evaluate", write(pool, "job.json", {"physics": "external"}),
                          "--runs", 16401, "--exec", f"python3 {simulator}")
    assert (score["runs"], score["fitness"]) == (16401, pytest.approx(8200))


def test_a_simulator_that_fails_is_quoted(pool):
    done = pool.run("evaluate", write(pool, "job.json", {"physics": "external"}), "--json",
                    "--exec", "echo no licence >&2; exit 3", status=1)
    assert "no licence" in done.stderr.splitlines()[-1] and done.stdout == ""


@pytest.mark.parametrize("job, options, words", [
    ({"physics": "external"}, [], "needs --exec CMD"),
    ({}, ["--exec", "true"], '--exec is for a job with "physics": "external"'),
    ({}, ["--runs", "0"], "--runs must be a whole number from 1"),
    ({}, ["--chromosome", HAND_RULES[1:]], "35 digits"),
    ({}, ["--run", "3"], "did you mean --runs?"),
])
def test_bad_usage_exits_with_2(pool, job, options, words):
    assert words in pool.run("evaluate", write(pool, "job.json", job), *options, status=2).stderr


def test_every_command_has_help_and_a_version(pool):
    commands = re.findall(r"^  (\w+) ", pool.run("--help").stdout, re.MULTILINE)
    assert {"train", "evaluate", "submit", "status", "best", "workers"} <= set(commands)
    for command in commands:
        assert pool.run(command, "--help").stdout.startswith(f"Usage: steerpool {command} ")
    assert pool.run("train", "--version").stdout == pool.run("--version").stdout
    assert pool.run("help", "best").stdout == pool.run("best", "--help").stdout
    assert "did you mean train?" in pool.run("trian", status=2).stderr
    assert "did you mean steerpool-database backup?" in pool.run("backup", status=2).stderr


def test_output_that_cannot_be_written_is_a_failure(pool):
    done = pool.execute("sh", "-c", '"$0" evaluate "$1" >/dev/full', program("steerpool"),
                        write(pool, "job.json", small_job()), status=1)
    assert "cannot write the output" in done.stderr
