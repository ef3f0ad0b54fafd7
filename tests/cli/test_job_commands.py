"""The commands that act on a server's jobs."""
import json

import pytest

from commands import HAND_RULES, on_terminal, write
from harness.jobs import health, small_job

pytestmark = pytest.mark.sanitized


@pytest.fixture
def server(pool):
    started = pool.start_server()
    pool.env["STEERPOOL_URL"] = started.url
    return started


def test_a_job_goes_through_its_states_under_any_name(pool, server):
    name = "a/b ?#%2F 'é車' --x"
    path = write(pool, "job.json", small_job(name=name))
    assert pool.run("submit", path).stdout == f"{name} is running\n"
    assert "none: no connected worker" in pool.run("status", name).stdout
    assert "running" in pool.run("delete", name, status=2).stderr

    for command, state in [("pause", "paused"), ("pause", "paused"), ("resume", "running"),
                           ("cancel", "cancelled")]:
        assert pool.run_json(command, name)["state"] == state
        assert server.job(name).status()["state"] == state
    assert "cancelled" in pool.run("resume", name, status=2).stderr

    assert pool.run("delete", name).stdout == f"{name} is deleted\n"
    assert f'no job named "{name}"; `steerpool status` lists' in pool.run(
        "status", name, status=2).stderr
    assert pool.run("status").stdout == "There are no jobs.\n"


def test_a_name_that_ends_in_a_slash_stands_for_the_jobs_below_it(pool, server):
    for name in ["study/a/1", "study/a/2", "study/b/1", "study2/a", "own/", "own/a"]:
        server.submit(small_job(name=name))

    def states():
        return {job["name"]: job["state"] for job in server.http.get("/api/v1/jobs")["jobs"]}

    assert 'for the 3 jobs below it, write "study/"' in pool.run("pause", "study", status=2).stderr
    assert [job["state"] for job in pool.run_json("pause", "study/a/")["jobs"]] == ["paused"] * 2
    assert '"study/b/1" is running, so nothing' in pool.run("delete", "study/", status=2).stderr
    assert pool.run_json("status", "study/")["total"] == 3
    pool.run("status", "study/", "--watch", "--json", status=2)

    server.job("study/a/1").cancel()
    resumed = pool.run("resume", "study/")
    assert resumed.stdout == "study/a/2 is running\n" and "Left alone: 2 of 3" in resumed.stderr
    assert pool.run("prune", "study/").stdout == "the mileage of study/a/1 is deleted\n"
    assert pool.run("cancel", "study/").stdout.count("is cancelled") == 2
    assert pool.run("delete", "study/").stdout.count("is deleted") == 3
    assert 'no job named "study/"' in pool.run("delete", "study/", status=2).stderr

    assert pool.run_json("pause", "own/")["name"] == "own/"
    assert states() == {"study2/a": "running", "own/": "paused", "own/a": "running"}


def test_a_course_too_small_for_the_defaults_is_accepted_with_notes(pool, server):
    room = {"name": "room", "map": {"rows": ["6#", *["#4.#"] * 4, "6#"], "cell_m": 1},
            "clearance_m": 0.1}
    path = write(pool, "job.json", {"course": room, "vehicle": {"base": "disc", "radius_m": 0.2}})
    for arguments in (["evaluate", path, "--runs=1"], ["submit", path]):
        assert "Note: course.reach_m is 6 where" in pool.run(*arguments).stderr
    assert "set it to about 0.1" in server.job("job").status()["notes"][0]
    refusal = pool.run("submit", path, "--set", "course.clearance_m=3", status=2).stderr
    assert "Note: course.clearance_m is 3" in refusal and "no room" in refusal


def test_a_field_that_the_file_omits_keeps_its_stored_value(pool, server):
    path = write(pool, "job.json", small_job())
    assert pool.run("submit", path, "--set", "course.run_s=10").stderr == ""
    assert "Note: course.run_s stays 10, as in the stored job" in pool.run("submit", path).stderr
    assert server.http.get("/api/v1/jobs/job?spec=true")["spec"]["course"]["run_s"] == 10

    refusal = pool.run("submit", path, "--set", "course.run_s=20", status=2).stderr
    assert "course.run_s is 20 here but 10" in refusal
    assert "kept as job.1" in pool.run("submit", path, "--fresh").stderr


def test_status_and_best_show_a_finished_job(pool, server):
    pool.start_worker(server)
    job = server.submit(small_job())
    status = job.wait_for("finished")
    champion = status["champion"]
    figure = f"{champion['fitness']:.3f} ± {champion['stderr']:.3f}"

    assert pool.run_json("status", "job")["champion"] == champion
    assert f"champion   {figure}" in pool.run("status", "job").stdout
    assert figure in pool.run("status").stdout.splitlines()[1]
    assert pool.run_json("best", "job") == job.best()
    assert champion["chromosome"] in pool.run("best", "job").stdout
    rules = write(pool, "best.csv", pool.run("best", "job", "--format", "csv").stdout)
    assert json.loads(pool.run("export", rules, "--format", "json").stdout)["chromosome"] == \
        champion["chromosome"]
    assert "csv" in pool.run("best", "job", "--format", "xls", status=2).stderr
    pool.run("best", "job", "--format", "csv", "--json", status=2)

    assert any(run["totals"] for run in job.mileage(champion["individual"]))
    pool.run("prune", "job")
    assert not any(run["totals"] for run in job.mileage(champion["individual"]))


def test_status_tells_how_the_twin_agrees(pool, server):
    pool.start_worker(server)
    twin = server.submit({"course": {"run_s": 5}, "validation": {"runs": 4}, "stop": {"runs": 200},
                          "search": {"twin": True, "ode_runs": 40}}).wait_for("finished")["twin"]
    assert f"is {twin['twin_gain']:.3f} on the twin, {twin['ode_gain']:.3f} on ODE" in \
        pool.run("status", "job").stdout


def test_rules_that_are_unscored_or_scored_on_the_twin_are_marked(pool, server):
    job = server.submit({"course": {"run_s": 5}, "stop": "never",
                         "search": {"twin": True, "adapt": False}})
    assert "which has scored no rules yet" in pool.run("best", "job").stdout
    assert "has scored no rules yet" in pool.run("best", "job", "--format=c").stdout

    pool.start_worker(server, pace=200)
    pool.wait_until(lambda: job.status()["best"])
    job.pause()
    assert "kinematic runs (not validated)" in pool.run("best", "job").stdout
    assert "(twin)" in pool.run("status").stdout


def test_status_passes_on_notes_and_advice(pool, server):
    job = server.submit(small_job())
    job.pause()
    server.stop()
    server.database.query("UPDATE steerpool.jobs SET model_version = 0")
    pool.restart_server(server)
    job.resume()
    status = pool.wait_until(lambda: (now := job.status())["advice"] and now["notes"] and now)
    lines = [line.split(None, 1) for line in pool.run("status", "job").stdout.splitlines()]
    assert ["note", status["notes"][0]] in lines and ["advice", status["advice"]] in lines


def test_injected_rules_join_the_gene_pool(pool, server):
    rules = "660042664555355555602620400345355555"
    job = server.submit(small_job())
    sheet = pool.folder / "mine.csv"
    sheet.write_bytes(pool.run("export", rules, "--format", "csv").stdout.encode("utf-16"))
    assert pool.run_json("inject", "job", sheet)["chromosome"] == rules
    assert "35 digits" in pool.run("inject", "job", HAND_RULES[1:], status=2).stderr
    short = write(pool, "short.txt", HAND_RULES[1:])
    assert "short.txt: 35 digits" in pool.run("inject", "job", short, status=2).stderr

    pool.start_worker(server)
    job.wait_for("finished")
    assert {each["chromosome"] for each in job.individuals() if each["origin"] == "injected"} == \
        {rules}


def test_watching_waits_for_a_server_outlasts_it_and_ends_with_the_job(pool, server):
    job = server.submit(small_job())
    server.stop()
    watcher = pool.start_cli("status", "job", "--watch", "--json")
    watcher.wait_for_log("Waiting for a server to answer.\n\nTrouble: no server answers")
    server = pool.restart_server(server)
    watcher.wait_for_log("job is running")
    server.stop()
    pool.wait_until(lambda: "Trouble: " in watcher.log().rpartition("job is running")[2])
    pool.start_worker(pool.restart_server(server))

    assert watcher.wait() == 0
    assert json.loads(watcher.output())["champion"] == job.status()["champion"]


def test_watching_on_a_terminal_redraws_until_ctrl_c(pool, server):
    server.submit(small_job())
    shown, status = on_terminal(pool, ["status", "--watch"], until="running")
    assert shown.startswith("\x1b[Hjob ") and status == 130


def test_status_says_what_is_wrong_with_a_server(pool):
    postgres = pool.start_postgres()
    server = pool.start_server(database=postgres.create_database())
    server.submit(small_job())
    postgres.stop()
    pool.wait_until(lambda: health(server) == "database_away")
    for name in ([], ["job"]):
        refusal = pool.run("status", *name, "--url", server.url, status=1).stderr
        assert "cannot work now" in refusal and "database" in refusal
