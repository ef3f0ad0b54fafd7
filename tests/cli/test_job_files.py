"""Job files, their paths and --set, seen through `evaluate` and through what a server stores."""
import json

import pytest

from commands import HAND_RULES, write
from harness import ROOT

pytestmark = pytest.mark.sanitized

JOB = {"name": "café", "vehicle": "disc", "course": {"run_s": 10}, "validation": {"runs": 3}}
OTHER_RULES = "660042664555355555602620400345355555"


def score(pool, path, *options, **settings):
    return pool.run_json("evaluate", path, *options, **settings)


def refusal(pool, job, *options):
    done = pool.run("evaluate", write(pool, "job.json", job), *options, "--json", status=2)
    assert done.stdout == ""
    return done.stderr


@pytest.fixture
def stored(pool):
    """Submits a file, and returns the job as the server keeps it."""
    server = pool.start_server()

    def submit(path, *options, **settings):
        name = pool.run_json("submit", path, "--url", server.url, "--fresh", *options,
                             **settings)["name"]
        return server.http.get(f"{server.job(name).path}?spec=true")["spec"]

    return submit


def test_a_file_reads_the_same_however_it_was_saved(pool):
    clean = score(pool, write(pool, "job.json", JOB))
    text = json.dumps({**JOB, "validation": {"runs": 3.0}}, indent=2, ensure_ascii=False)
    for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32"):
        (pool.folder / "job.json").write_bytes(text.replace("\n", "\r\n").encode(encoding))
        assert score(pool, pool.folder / "job.json") == clean
    assert score(pool, "-", stdin=text) == clean


@pytest.mark.parametrize("job, words", [
    ('{\n  "seed": 1,\n}', "job.json: line 3, column 1"),
    ('{"seed": 1,}', "no comma after the last member"),
    ('{"course": ["arena",]}', "no comma after the last item"),
    ('{\n  // mine\n}', "line 2, column 3: string or '}' expected near '/'; JSON has no comments"),
    ("{'seed': 1}", "quotes are plain and double"),
    ("{“seed”: 1}", "quotes are plain and double"),
    ("", "job.json is empty"),
    ('{"stop": {"runs": 9}\n', "the file ends before its JSON does"),
    ("[]", "job.json must hold an object"),
    ({"serch": {}}, 'job.json: serch: unknown key; did you mean "search"?'),
    ({"stop": {"runs": 0}}, "job.json: stop.runs: must be a whole number from 1 to"),
    ({"vehicle": "jep"}, 'no built-in vehicle is named "jep"'),
    ({"vehicle": "van.json"}, "job.json: vehicle: cannot read"),
    ({"vehicle": "job.json", "base": "job.json"}, "do they form a circle?"),
    ({"start": "rules.csv"}, "job.json: start: cannot read"),
    ({"start": HAND_RULES[1:]}, "job.json: start: 35 digits"),
    ({"name": "x" * 2000000}, "over the limit of 1048576 bytes"),
], ids=lambda value: str(value)[:24])
def test_a_bad_job_is_refused_with_its_file_and_place(pool, job, words):
    assert words in refusal(pool, job)


def test_a_fault_in_a_part_names_the_part_s_file(pool):
    write(pool, "van.json", {"base": "disc", "radius_m": -1})
    assert "job.json, with van.json: vehicle.radius_m: must be" in refusal(
        pool, {"vehicle": "van.json"})
    write(pool, "van.json", '{"base": "disc"\n"radius_m": 1}')
    assert "van.json: line 2" in refusal(pool, {"vehicle": "van.json"})
    write(pool, "rules.txt", "9" + HAND_RULES[1:])
    assert "rules.txt: seek_steer, row narrow, column near" in refusal(pool, {"start": "rules.txt"})


def test_paths_are_relative_to_the_file_that_holds_them(pool, stored):
    write(pool, "parts/plain.json", {"base": "disc", "radius_m": 1, "braking_mps2": 3})
    write(pool, "parts/van.json", {"base": "plain.json", "radius_m": 2})
    write(pool, "parts/yard.json", {"size_m": [300, 300], "scatter": {"discs": 0}})
    write(pool, "jobs/rules.csv", pool.run("export", OTHER_RULES, "--format", "csv").stdout)
    controller = json.loads((ROOT / "common/builtin/controllers/classic.json").read_text())
    write(pool, "jobs/mine", {**controller, "name": "mine"})
    job = stored(write(pool, "jobs/night.shift.json", {
        "vehicle": {"base": "../parts/van.json", "grip_mps2": 4}, "course": "..\\parts\\yard.json",
        "controller": "mine", "start": "rules.csv", "name": None}))

    assert job["name"] == "night.shift"
    assert {"radius_m": 2, "braking_mps2": 3, "grip_mps2": 4}.items() <= job["vehicle"].items()
    assert job["course"]["name"] == "yard" and "base" not in job["course"]
    assert job["controller"]["name"] == "mine"
    assert job["start"] == OTHER_RULES
    assert ".json" not in json.dumps(job)


def test_set_reaches_into_named_parts_lists_and_files(pool, stored):
    path = write(pool, "jobs/job.json", {"vehicle": "jeep", "stop": "never"})
    job = stored(path, "--set", "vehicle.steering.full_steer_s=2", "--set", "name=2024",
                 "--set", "vehicle.wheels.2.steer=0.5", "--set", "search.strategy=paper",
                 "--set", "stop.generations=3", "--set", "course.size_m=[500, 450]")
    assert job["name"] == "2024"
    assert job["vehicle"]["steering"]["full_steer_s"] == 2
    assert [wheel["steer"] for wheel in job["vehicle"]["wheels"]] == [0, 0, 0.5, 1]
    assert job["search"]["strategy"] == "paper"
    assert job["stop"] == {"generations": 3}
    assert job["course"]["size_m"] == [500, 450]

    write(pool, "van.json", {"base": "disc", "radius_m": 2})
    write(pool, "rules.txt", OTHER_RULES)
    job = stored(path, "--set", "vehicle.grip_mps2=4", "--set", "vehicle=van.json",
                 "--set", "start=rules.txt", cwd=pool.folder)
    assert (job["vehicle"]["radius_m"], job["vehicle"]["grip_mps2"]) == (2, 4)
    assert job["start"] == OTHER_RULES


@pytest.mark.parametrize("setting, words", [
    ("seed", "--set takes KEY=VALUE"),
    ("stop..runs=1", "--set takes KEY=VALUE"),
    ("seed=soon", 'job.json, with --set: seed: must be a whole number'),
    ("stop.run=5", 'with --set: stop.run: unknown key; did you mean "runs"?'),
    ("vehicle.wheels.9.steer=1", '--set vehicle.wheels.9.steer: "9" is no place in a list of 4'),
    ("name=\udcff", "the value is not UTF-8"),
])
def test_a_bad_setting_is_refused_by_name(pool, setting, words):
    assert words in refusal(pool, {}, "--set", setting)


def test_nothing_is_started_or_stored_for_a_refused_job(pool):
    for command in ("train", "submit"):
        data = pool.data_folder()
        pool.run(command, write(pool, "job.json", {"seed": -1}), "--data", data, status=2)
        assert not data.exists()
