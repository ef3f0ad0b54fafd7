"""What a release has stored opens in every later one; what a later one has stored is left alone."""
import json

import pytest

from harness import ROOT, program
from harness.jobs import PACE, small_job, wait_for_generation
from harness.postgres import postgres_program

pytestmark = pytest.mark.sanitized

RELEASES = sorted((ROOT / "tests/service/releases").glob("*.sql"))


def dump(pool, database):
    text = pool.execute(postgres_program("pg_dump"), "--no-owner", database.url).stdout
    return [line for line in text.splitlines()
            if not line.startswith(("\\restrict", "\\unrestrict"))]


def test_a_database_of_a_newer_schema_is_refused_untouched(pool):
    server = pool.start_server()
    server.submit(small_job())
    server.stop()
    server.database.query("INSERT INTO steerpool.migrations VALUES (9999)")
    before = dump(pool, server.database)

    done = pool.execute(program("steerpool-server"), "--database", server.database.url,
                        "--listen=127.0.0.1:0", "--http=127.0.0.1:0", status=1)
    assert "has schema 9999" in done.stderr and "upgrade steerpool" in done.stderr
    assert dump(pool, server.database) == before


def is_within(old, new):
    """Later releases may add fields."""
    if isinstance(old, dict):
        return all(key in new and is_within(value, new[key]) for key, value in old.items())
    if isinstance(old, list):
        return len(old) == len(new) and all(map(is_within, old, new))
    return old == new


@pytest.mark.parametrize("release", RELEASES, ids=[path.stem for path in RELEASES])
def test_half_finished_jobs_of_every_release_open_whole_and_resume(pool, release):
    database = pool.create_database()
    pool.execute(postgres_program("psql"), "--set=ON_ERROR_STOP=1", "--file", release, database.url)
    server = pool.start_server(database=database)
    expected = json.loads(release.with_suffix(".json").read_text())
    for path, answer in expected["answers"].items():
        assert is_within(answer, server.http.get(path)), path

    pool.start_worker(server, slots=2)
    for name, champion in expected["champions"].items():
        job = server.job(name)
        same_model = job.status()["model_version"]
        job.resume()
        status = job.wait_for("finished")
        if status["model_version"] == same_model:
            assert is_within(champion, status["champion"])
        else:
            assert any("scored again" in note for note in status["notes"])


@pytest.mark.parametrize("spec", [small_job(50), {"physics": "kinematic", "stop": {"runs": 3000}}],
                         ids=["paper", "default"])
def test_a_job_of_an_older_model_scores_its_parents_again_and_says_so(pool, spec):
    server = pool.start_server()
    worker = pool.start_worker(server, pace=PACE)
    job = server.submit(spec)
    wait_for_generation(job, 2)
    job.pause()
    worker.stop()
    old = {each["id"]: each for each in job.individuals() if each["state"] == "scored"}
    server.stop()
    server.database.query("UPDATE steerpool.jobs SET model_version = 0;"
                          "UPDATE steerpool.individuals SET model_version = 0, fitness = -9")

    server = pool.restart_server(server)
    pool.start_worker(server)
    assert job.status()["model_version"] == 0
    job.resume()
    status = job.wait_for("finished")
    assert status["model_version"] > 0
    assert [note for note in status["notes"] if "under model 0" in note and "scored again" in note]

    new = [each for each in job.individuals() if each["id"] not in old]
    again = [each for each in new if each["origin"] == "rescored"]
    assert again and all(each["chromosome"] == old[each["parents"][0]]["chromosome"]
                         for each in again if each["parents"][0] in old)
    chosen_since = [each["parents"] for each in new if each["round"] > again[0]["round"]
                    and each["origin"] in ("bred", "drawn")]
    assert chosen_since and not any(set(parents) & set(old) for parents in chosen_since)
    assert server.http.get(f"{job.path}/individuals")["individuals"][0]["id"] not in old
