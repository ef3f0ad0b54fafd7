"""`steerpool sweep`: its file, its jobs on one machine and on a coordinator, and its output."""
import csv
import json
import shutil
import statistics
import sys
from xml.etree import ElementTree

import pytest
from harness import ROOT

pytestmark = pytest.mark.sanitized

JOB = {"physics": "kinematic", "course": {"base": "arena", "run_s": 10}, "seed": 5,
       "search": {"strategy": "paper", "runs": 2}, "validation": {"runs": 8}, "stop": {"runs": 24}}


def write(folder, name="study", **fields):
    path = folder / f"{name}.json"
    path.write_text(json.dumps({"job": JOB, "seeds": 2, **fields}))
    return path


def rows(path):
    with open(path, newline="") as file:
        return list(csv.DictReader(file))


def states(server):
    return {job["name"]: job["state"] for job in server.http.get("/api/v1/jobs")["jobs"]}


@pytest.fixture
def server(pool):
    server = pool.start_server()
    pool.start_worker(server)
    return server


@pytest.fixture
def sweep(pool, tmp_path, server):
    def run(file, *arguments, **settings):
        return pool.run("sweep", file, "--url", server.url, *arguments, cwd=tmp_path, **settings)
    return run


def test_a_sweep_is_ordinary_jobs_and_reports_their_median(server, sweep, tmp_path):
    file = write(tmp_path, vary={"search.mutation_rate": [0.1, 0.8]}, seeds=10)
    result = json.loads(sweep(file, "--json").stdout)

    table = rows(tmp_path / "study-results/jobs.csv")
    assert [row["job"] for row in table] == [
        f"study/mutation_rate={rate}/seed={seed}" for rate in (0.1, 0.8) for seed in range(5, 15)]
    alone = server.submit({**JOB, "seed": 7, "search": {**JOB["search"], "mutation_rate": 0.8}})
    alone.wait_for("finished")
    assert result["variants"][1]["jobs"][2]["champion"] == alone.status()["champion"]

    for variant, part in zip(result["variants"], (table[:10], table[10:]), strict=True):
        fitness = sorted(float(row["champion_fitness"]) for row in part)
        # Of ten values, the second and the ninth hold the median 97.9% of the time.
        assert variant["champion"] == pytest.approx(
            {"median": statistics.median(fitness), "low": fitness[1], "high": fitness[8]})
    curves = rows(tmp_path / "study-results/curves.csv")
    assert [(row["generation"], row["runs"]) for row in curves] == [
        ("1", "8"), ("2", "16"), ("3", "24")] * 20
    plot = ElementTree.parse(tmp_path / "study-results/champions.svg")
    assert len(plot.findall("{*}circle")) == 20

    text = sweep(file).stdout
    first = result["variants"][0]["champion"]
    assert "{median:.3f} ({low:.3f} to {high:.3f})".format(**first) in text
    assert "unequal" not in text


def test_variants_that_spend_unequal_runs_are_also_compared_at_equal_ones(server, sweep, tmp_path):
    file = write(tmp_path, job={**JOB, "stop": {"generations": 4}}, seeds=1,
                 vary={"search.population": [4, 8]})
    assert "at 32 runs" in sweep(file).stdout
    larger = json.loads(sweep(file, "--json").stdout)["variants"][1]
    second = server.job("study/population=8/seed=5").generations()[1]
    assert (larger["runs"], second["runs"]) == (64, 32)
    assert larger["at_equal_runs"] == {
        "median": second["best"]["fitness"], "low": None, "high": None}


def test_ctrl_c_pauses_the_few_that_run_and_the_same_command_resumes(pool, tmp_path):
    server = pool.start_server()
    file = write(tmp_path, seeds=5)
    command = ("sweep", file, "--url", server.url, "--parallel", 2)
    first = pool.start_cli(*command, cwd=tmp_path)
    first.wait_for_log("no worker that can drive")
    first.press_ctrl_c()
    assert first.wait() == 130
    assert states(server) == {"study/seed=5": "paused", "study/seed=6": "paused"}

    pool.start_worker(server)
    pool.run(*command, cwd=tmp_path)
    assert list(states(server).values()) == ["finished"] * 5


def test_a_sweep_can_grow_but_not_change(server, sweep, tmp_path):
    job = {**JOB, "fitness": {"crash_weight": 2}}
    sweep(write(tmp_path, job=job, vary={"search.population": [4]}, seeds=1))
    sweep(write(tmp_path, job=job, vary={"search.population": [2, 4]}), "--set", "stop.runs=32")
    assert len(states(server)) == 4
    assert {row["runs"] for row in rows(tmp_path / "study-results/jobs.csv")} == {"32"}

    refusal = sweep(write(tmp_path, vary={"search.population": [2, 4]}),
                    "--set", "stop.runs=32", status=2).stderr
    assert "study/population=2/seed=5: fitness.crash_weight is 1 here but 2" in refusal
    assert "give the sweep another name" in refusal


def test_the_order_of_the_fields_does_not_rename_the_jobs(server, sweep, tmp_path):
    vary = [("search.population", [2]), ("fitness.measure", ["printed"])]
    for order in (vary, vary[::-1]):
        sweep(write(tmp_path, vary=dict(order), seeds=1))
    assert list(states(server)) == ["study/measure=printed,population=2/seed=5"]


def test_a_cancelled_job_is_left_out_and_the_sweep_says_so(pool, tmp_path):
    server = pool.start_server()
    server.submit(JOB, name="study/seed=5").cancel()
    pool.start_worker(server)
    result = pool.run("sweep", write(tmp_path), "--url", server.url, cwd=tmp_path, status=1)
    assert "1 of 2 jobs did not finish" in result.stderr
    assert [(row["state"], row["champion_fitness"] != "")
            for row in rows(tmp_path / "study-results/jobs.csv")] == [
        ("cancelled", False), ("finished", True)]


def test_on_one_machine_it_drives_only_its_own_jobs_and_leaves_no_process(pool, tmp_path):
    data = pool.data_folder()
    (tmp_path / "study-2.json").write_text(json.dumps(JOB))
    pool.run("submit", tmp_path / "study-2.json", "--data", data)
    result = pool.run_json("sweep", write(tmp_path), "--data", data, "--workers", 1, cwd=tmp_path)
    assert result["variants"][0]["finished"] == 2
    assert pool.survivors() == []
    assert pool.run_json("status", "study-2", "--data", data)["runs"] == 0


def test_users_text_stays_text_in_names_tables_and_plots(server, sweep, tmp_path):
    names = ['=cmd("a,b")', "<b>&é", "007", "é" * 20 + "/x"]
    sweep(write(tmp_path, name="+odd", seeds=1,
                vary={"course.name": names, "search.locks": [[{"table": "seek_steer"}]]}))
    assert len(states(server)) == 4 and all(name.startswith("+odd/") for name in states(server))
    table = rows(tmp_path / "+odd-results/jobs.csv")
    assert [row["course.name"] for row in table] == ["'" + names[0], names[1], "'007", names[3]]
    assert all(row["job"].startswith("'+odd/") for row in table)
    assert json.loads(table[0]["search.locks"]) == [{"table": "seek_steer"}]
    for plot in ("champions.svg", "curves.svg"):
        words = "".join(ElementTree.parse(tmp_path / "+odd-results" / plot).getroot().itertext())
        assert all(name in words for name in names)


def test_pandas_and_r_read_the_tables_as_they_are(pool, sweep, tmp_path):
    pandas = pytest.importorskip("pandas")
    if shutil.which("Rscript") is None:
        pytest.skip("R is not installed")
    sweep(write(tmp_path, seeds=1, vary={"start": ["0" * 36], "search.mutation_rate": [0, 0.5]}))
    for name in ("jobs", "curves"):
        path = tmp_path / f"study-results/{name}.csv"
        frame = pandas.read_csv(path)
        assert list(frame.select_dtypes("object"))[:2] == ["job", "start"]
        assert set(frame["search.mutation_rate"]) == {0, 0.5}
        script = (f"d <- read.csv('{path}');"
                  "cat(class(d$start), max(d$search.mutation_rate), sum(d$runs))")
        said = pool.execute("Rscript", "--default-packages=utils", "-e", script).stdout
        assert said == f"character 0.5 {frame['runs'].sum()}"


def test_the_digit_sum_falls_under_an_outside_simulator(pool, tmp_path):
    server = pool.start_server()
    pool.start_worker(server, simulator="digit-sum",
                      exec=f"{sys.executable} {ROOT}/experiments/digit_sum.py")
    result = pool.run_json("sweep", "experiments/digit-sum.json", "--url", server.url,
                           "--set", "stop.generations=5", "--out", tmp_path / "out")
    variant = result["variants"][0]
    assert variant["champion"]["high"] < variant["baseline"]["median"] == 70


@pytest.mark.parametrize("fields, words", [
    ({"sedes": 3}, "seeds"),
    ({"seeds": 0}, "seeds"),
    ({"name": "a/b"}, "name: cannot hold a slash"),
    ({"job": 3}, "job: must be a job"),
    ({"job": "missing.json"}, "missing.json"),
    ({"job": {"stop": "never"}}, "must end"),
    ({"job": {"seed": 2 ** 53 - 1}}, "seed: leaves no room"),
    ({"vary": []}, "vary"),
    ({"vary": {"search.runs": []}}, "vary.search.runs"),
    ({"vary": {"search.runs": 3}}, "vary.search.runs"),
    ({"vary": {"search": {"runs": [3]}}}, '"search.FIELD"'),
    ({"vary": {"search.runs": [3, 3.0]}}, "lists 3 twice"),
    ({"vary": {"search.runs": [3], "search": [{}]}}, "would replace search.runs"),
    ({"vary": {"search..runs": [3]}}, "dotted path"),
    ({"vary": {"seed": [1, 2]}}, "vary.seed: is set by the sweep"),
    ({"vary": {"search.populaton": [4]}}, "population"),
    ({"vary": {"search.mutation_rate": [0.2, 20]}}, "search.mutation_rate = 20"),
    ({"vary": {"search.runs": list(range(1, 200)), "stop.runs": [1, 2]}}, "more than 256"),
    ({"vary": {"search.runs": [1, 2]}, "seeds": 5001}, "more than 10000 jobs"),
    ({"vary": {f"params.{key}": [1] for key in "abcdefghi"}}, "more than 8 fields"),
])
def test_a_bad_file_is_refused_with_its_place_and_nothing_is_made(pool, tmp_path, fields, words):
    file = tmp_path / "bad.json"
    file.write_text(json.dumps({"job": JOB, "seeds": 2, **fields}))
    data = pool.data_folder()
    refusal = pool.run("sweep", file, "--data", data, cwd=tmp_path, status=2).stderr
    assert "bad.json" in refusal and words in refusal
    assert not data.exists() and not (tmp_path / "bad-results").exists()


def test_options_that_would_do_nothing_are_refused(pool, tmp_path):
    file = write(tmp_path, vary={"search.runs": [1, 2]})
    url = f"http://127.0.0.1:{pool.free_port()}"
    for arguments, words in [(("--set", "search.runs=3"), "is varied"),
                             (("--url", url, "--workers", 2), "--workers is for")]:
        assert words in pool.run("sweep", file, *arguments, cwd=tmp_path, status=2).stderr
