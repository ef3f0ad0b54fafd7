"""Runs the fuzz targets under the sanitizers. A finding is kept in build-fuzz/, to be replayed by
giving its path to the target."""
import fcntl
import json
import os
import re

import pytest

from harness import ROOT

FOLDER = ROOT / "build-fuzz"
BRIEF_RUNS = {"framing": 30000, "messages": 40000, "job": 8000, "rules": 15000, "checkpoint": 3000}
HAND_RULES = "012123234145134123431310100010123234"
PACKED_RUN = "HgAAAAAAAAAAAE5A" + "A" * 64 + "AQAA"


def build(pool, target):
    FOLDER.mkdir(exist_ok=True)
    with (FOLDER / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        pool.execute("cmake", "-S", ROOT, "-B", FOLDER, "-G", "Ninja", "-DCMAKE_C_COMPILER=clang",
                     "-DCMAKE_C_FLAGS=-fsanitize=fuzzer-no-link", "-DSTEERPOOL_SANITIZE=ON",
                     "-DSTEERPOOL_TESTS=ON", "-DSTEERPOOL_FUZZ=ON", timeout_s=600)
        pool.execute("cmake", "--build", FOLDER, "--target", f"fuzz_{target}", timeout_s=1200)


def job_seeds():
    yield from (json.dumps({"name": "a", **json.loads(path.read_text())})
                for path in sorted((ROOT / "examples").glob("*.json")))
    for path in sorted((ROOT / "common/builtin").glob("*/*.json")):
        yield json.dumps({"name": "a", path.parent.name[:-1]: json.loads(path.read_text())})


def seeds(pool, target):
    if target == "messages":
        page = (ROOT / "docs/protocol.md").read_text().replace('0121...', HAND_RULES)
        return [*re.findall(r"```json\n(.*?)```", page.replace('0131...', HAND_RULES), re.S),
                json.dumps({"task": 1, "attempt": 1, "sequence": 1, "packed": PACKED_RUN},
                           separators=",:"),
                f"steerpool://{'t' * 16}@lab:1,[::1]:2#{'a' * 64}"]
    if target == "rules":
        return [HAND_RULES, *(pool.run("export", HAND_RULES, "--format", form).stdout
                              for form in ("triples", "csv", "json"))]
    return list(job_seeds()) if target == "job" else ["\0", "\1"]


def fuzz(pool, target, limit, timeout_s):
    build(pool, target)
    corpus = pool.folder / "corpus"
    corpus.mkdir()
    for number, seed in enumerate(seeds(pool, target)):
        (corpus / str(number)).write_text(seed)
    done = pool.execute(FOLDER / f"bin/fuzz_{target}", corpus, "-seed=1", limit, "-timeout=20",
                        "-verbosity=0", "-print_final_stats=1", "-max_len=4096",
                        f"-artifact_prefix={FOLDER}/{target}-", env={"ASAN_OPTIONS": ""},
                        timeout_s=timeout_s)
    return int(re.findall(r"number_of_executed_units: (\d+)", done.stderr)[0])


@pytest.mark.parametrize("target", BRIEF_RUNS)
def test_brief_fuzzing_finds_nothing(pool, target):
    assert fuzz(pool, target, f"-runs={BRIEF_RUNS[target]}", 600) >= BRIEF_RUNS[target]


@pytest.mark.slow
@pytest.mark.parametrize("target", BRIEF_RUNS)
def test_long_fuzzing_finds_nothing(pool, target):
    seconds = int(os.environ.get("FUZZ_SECONDS", 600))
    inputs = fuzz(pool, target, f"-max_total_time={seconds}", seconds + 120)
    print(f"{target}: {inputs} inputs in {seconds} s")
    assert inputs > 0
