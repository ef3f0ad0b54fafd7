"""`steerpool replay`, `report` and `dashboard`, without a browser."""
import csv
import json
import math
import os
from contextlib import suppress
from pathlib import Path
from xml.etree import ElementTree

import pytest

from harness import ROOT
from harness.jobs import small_job
from harness.waiting import wait_until

pytestmark = pytest.mark.sanitized

TRAINED = "642665666555255333601600500155555555"
SVG = "{http://www.w3.org/2000/svg}"


@pytest.fixture
def job(pool):
    path = pool.folder / "job.json"
    path.write_text(json.dumps(small_job(name="<b>&\"it's\"</b>")))
    return path


def test_a_csv_trace_is_the_run_that_evaluate_scores(pool, job):
    out = pool.folder / "run.csv"
    told = pool.run_json("replay", job, "--chromosome", TRAINED, "--seed", 3, "--out", out)
    score = pool.run_json("evaluate", job, "--chromosome", TRAINED, "--seed", 3, "--runs", 1)
    assert told["fitness"] == score["fitness"]

    rows = list(csv.DictReader(out.read_text().splitlines()))
    totals = told["totals"]
    assert len(rows) == totals["steps"] + 1
    assert float(rows[-1]["time_s"]) == pytest.approx(totals["time_s"], abs=1e-3)
    assert int(rows[-1]["arrivals"]) == totals["arrivals"] > 0
    points = [(float(row["x_m"]), float(row["y_m"])) for row in rows]
    assert sum(map(math.dist, points, points[1:])) == pytest.approx(totals["distance_m"], rel=0.01)
    assert {row["obstacle_distance"] == "" for row in rows} == {True, False}


@pytest.mark.parametrize("controller", ["classic", "gremlin"])
def test_a_trace_has_a_channel_for_each_input_and_the_commands(pool, controller):
    job = {"vehicle": "jeep", "controller": controller, "course": {"base": "arena", "run_s": 3}}
    trace = json.loads(pool.run("replay", "-", "--out", "-", "--format", "json",
                                stdin=json.dumps(job)).stdout)
    channels = trace["vehicles"][0]["channels"]
    assert set(trace["rules"]["inputs"]) <= set(channels)
    assert any(channels["command_throttle"]) == (controller == "gremlin")
    assert any(channels["command_speed"]) == (controller == "classic")
    manual = (ROOT / "docs/dashboard.md").read_text()
    assert [name for name in channels if f"`{name}`" not in manual] == []


def test_the_worst_run_is_the_worst_of_the_held_out_runs(pool, job):
    out = pool.folder / "run.json"
    runs = [pool.run_json("replay", job, "--run", run, "--out", out) for run in range(8)]
    worst = pool.run_json("replay", job, "--run", "worst", "--out", out)
    assert worst == max(runs, key=lambda run: run["fitness"])
    assert pool.run_json("replay", job, "--run-seed", worst["seed"], "--out", out) == worst
    assert (sum(run["fitness"] for run in runs) / 8 ==
            pytest.approx(pool.run_json("evaluate", job)["fitness"]))


def test_a_picture_has_a_path_for_the_baseline_and_for_the_rules(pool, job):
    out = pool.folder / "run.SVG"
    pool.run("replay", job, "--chromosome", TRAINED, "--out", out)
    picture = ElementTree.parse(out).getroot()
    assert picture.findtext(f"{SVG}title").startswith("<b>&\"it's\"</b>")
    paths = [line.get("points").split() for line in picture.iter(f"{SVG}polyline")]
    assert len(paths) == 2 and paths[0][0] == paths[1][0] and paths[0][-1] != paths[1][-1]
    assert all(0 <= float(n) <= 800 for path in paths for point in path for n in point.split(","))


def test_a_long_run_is_thinned_evenly_and_keeps_its_end(pool, job):
    text = pool.run("replay", job, "--chromosome", TRAINED, "--out", "-", "--format", "json",
                    "--set", "course.run_s=1500.1", "--set", "course.stuck_s=2000").stdout
    times = json.loads(text)["time_s"]
    assert 10000 <= len(times) <= 20000
    assert times[-1] == pytest.approx(1500.1, abs=0.04)
    assert times[:-1] == pytest.approx([4 * i / 30 for i in range(len(times) - 1)], abs=1e-3)


@pytest.mark.parametrize("arguments, word", [
    ([], "--out"), (["--out", "old.pdf"], ".html"), (["--out", "nowhere/x.csv"], "nowhere/x.csv"),
    (["--out", "old.csv", "--chromosome", "012"], "36"),
    (["--out", "old.csv", "--physics", "ode"], "--physics"),
    (["--out", "old.csv", "--run", "best"], "--run"),
    (["--out", "old.csv", "--run-seed", "1", "--seed", "1"], "--run-seed"),
    (["--out", "old.csv", "--set", "physics=external"], "outside simulator"),
    (["--out", "-", "--format", "csv", "--json"], "standard output")])
def test_a_wrong_replay_says_why_and_leaves_an_old_file_alone(pool, job, arguments, word):
    (pool.folder / "old.csv").write_text("old")
    assert word in pool.run("replay", job, *arguments, status=2, cwd=pool.folder).stderr
    assert [(path.name, path.read_text()) for path in pool.folder.glob("old*")] == [
        ("old.csv", "old")]


def test_a_replay_that_is_stopped_leaves_only_the_old_file(pool, job):
    folder = pool.folder / "out"
    folder.mkdir()
    (folder / "run.csv").write_text("old")
    replay = pool.start_cli("replay", job, "--chromosome", TRAINED, "--out", folder / "run.csv",
                            "--set", "physics=ode", "--set", "course.run_s=3600",
                            "--set", "course.stuck_s=3600")

    def is_writing():
        with suppress(FileNotFoundError):  # It opens and closes libraries as it starts.
            return any(os.readlink(handle).startswith(f"{folder}/")
                       for handle in Path(f"/proc/{replay.pid}/fd").iterdir())

    wait_until(is_writing)
    replay.kill()
    assert [(path.name, path.read_text()) for path in folder.iterdir()] == [("run.csv", "old")]


def test_a_full_disk_is_a_failure(pool, job):
    done = pool.run("replay", job, "--out", "/dev/full", "--format", "csv", status=1)
    assert "No space left" in done.stderr


def test_for_the_server_no_path_in_a_job_is_followed(pool):
    job = json.dumps({"name": "a", "vehicle": "examples/vehicles/robot.json"})
    pool.run("replay", "-", "--out", "-", "--format", "json", stdin=job)
    done = pool.run("replay", "-", "--out", "-", "--for-server", stdin=job, status=2)
    assert "vehicle" in done.stderr


def test_finished_work_opens_again_as_a_dashboard_and_as_a_report(pool, job):
    data = pool.data_folder()
    assert "no data folder" in pool.run("dashboard", "--data", data, status=2).stderr
    trained = pool.run("train", job, "--data", data, "--workers", 1, "--http", "127.0.0.1:0",
                       "--listen", "127.0.0.1:0", "--json")
    assert "dashboard " in trained.stderr and "http://127.0.0.1:" in trained.stderr
    status = json.loads(trained.stdout)

    first = pool.start_server(data=data)
    dashboard = pool.start_cli("dashboard", "--data", data, "--http", "127.0.0.1:0")
    assert pool.wait_until(dashboard.output) == f"{first.url}/\n"
    first.stop()  # The dashboard's own server takes over its address.

    def is_served():
        with suppress(OSError):
            return first.http.request("GET", "/healthz").status == 200

    pool.wait_until(is_served)
    assert first.http.get("/api/v1/jobs")["jobs"][0]["champion"] == status["champion"]
    assert "no job" in pool.run("report", "x", "--data", data, "--out", "-", status=None).stderr
    dashboard.press_ctrl_c()
    assert dashboard.wait() == 0
    assert not pool.survivors()

    page = pool.run("report", status["name"], "--data", data, "--out", "-").stdout
    assert status["champion"]["chromosome"] in page and status["name"] not in page
