"""explain, export and diff, as a person uses them."""
import json

import pytest
from rule_bases import AWKWARD, HAND, random_rules

pytestmark = pytest.mark.sanitized

EDITED = "6" + HAND[1:-1] + "5"


def test_explain_prints_the_four_tables_in_words(pool):
    lines = [" ".join(line.split()) for line in pool.run("explain", HAND).stdout.splitlines()]
    at = lines.index("seek_steer: target_angle down, target_distance across")
    assert lines[at + 1:at + 3] == ["near medium far", "narrow zero very_light light"]
    assert sum(line.endswith("across") for line in lines) == 4


def test_explain_shows_the_rules_that_fire(pool):
    at = ["--at", "target_angle=-0.3", "--at", "target_distance=10"]
    told = pool.run_json("explain", HAND, *at)
    # Strengths 0.25, 0.25, 0.5 and 0.5; two name very_light, and only the stronger counts.
    assert told["tables"] == pytest.approx({"seek_steer": 0.006, "seek_speed": 0.6 / 1.25})
    assert told["turn"] == pytest.approx(-0.006)
    assert [(rule["row"], rule["column"], rule["level"]) for rule in told["fired"][:4]] == [
        ("narrow", "near", "zero"), ("narrow", "medium", "very_light"),
        ("mid", "near", "very_light"), ("mid", "medium", "light")]
    assert ("0.500  if target_angle is mid and target_distance is medium then light (0.01)"
            in pool.run("explain", HAND, *at).stdout)
    in_degrees = pool.run("explain", HAND, *at, "--at", "target_angle=30")
    assert "30 degrees would be 0.524" in in_degrees.stderr


@pytest.mark.parametrize("arguments, words", [
    (["explain", HAND, "--at=target_angel=1"], "did you mean target_angle"),
    (["explain", HAND, "--at=target_angle=1"], "needs target_distance too"),
    (["explain", HAND, "--at=target_angle=nan"], "not a number"),
    (["explain", HAND, "--at=target_angle"], "INPUT=VALUE"),
    (["explain", HAND, "--at=speed=3"], "no table"),
    (["explain", HAND, "--controller=clasic"], "classic"),
    (["explain", HAND[1:]], "35 digits"),
    (["explain", HAND[:5] + "O" + HAND[6:]], "character 6"),
    (["explain", "rules.csv"], "cannot read rules.csv"),
    (["explain", "/dev/zero"], "over the limit"),
    (["export", HAND], "--format"),
    (["export", HAND, "--format=xml"], "fll, fcl or fis"),
    (["diff", HAND, HAND[:9] + "6" + HAND[10:]], "seek_speed, row narrow, column near"),
])
def test_bad_usage_is_refused_with_its_cause(pool, arguments, words):
    done = pool.run(*arguments, status=2)
    assert words in done.stderr and done.stdout == ""


def test_diff_tells_the_changes_in_words(pool):
    assert pool.run("diff", HAND, EDITED).stdout.splitlines() == [
        "seek_steer: if target_angle is narrow and target_distance is near: zero -> full",
        "avoid_speed: if obstacle_angle is wide and obstacle_distance is far: fast -> top",
        "2 of 36 rules differ."]
    assert pool.run_json("diff", HAND, EDITED)["changes"][0] == {
        "table": "seek_steer", "row": "narrow", "column": "near", "from": "zero", "to": "full"}
    assert pool.run_json("diff", HAND, HAND)["changes"] == []


@pytest.mark.parametrize("format", ["json", "csv", "triples"])
def test_any_controller_reads_back_what_it_exports(pool, format):
    controller = pool.folder / "awkward.json"
    controller.write_text(json.dumps(AWKWARD))
    rules = random_rules(AWKWARD, 1)
    saved = pool.folder / "saved"
    saved.write_text(pool.run("export", rules, "--format", format, "--controller",
                              controller).stdout, encoding="utf-16", newline="\r\n")
    assert pool.run_json("explain", saved, "--controller", controller)["chromosome"] == rules
    if format == "json":
        assert pool.run_json("diff", rules, saved)["changes"] == []
        assert "different tables" in pool.run("diff", saved, "-", status=2, stdin=pool.run(
            "export", HAND, "--format=json").stdout).stderr


def test_an_edited_rule_base_loses_the_score_that_it_did_not_earn(pool):
    best = {**pool.run_json("explain", HAND), "job": "jeep", "fitness": 0.5, "runs": 9}
    assert pool.run_json("explain", "-", stdin=json.dumps(best))["fitness"] == 0.5

    best["tables"][0]["rules"]["narrow"]["near"] = "Full"
    refusal = pool.run("explain", "-", stdin=json.dumps(best), status=2).stderr
    assert 'seek_steer, row narrow, column near: full in "tables", but zero in' in refusal

    del best["chromosome"]
    edited = pool.run_json("explain", "-", stdin=json.dumps(best))
    assert (edited["chromosome"], edited["fitness"]) == ("6" + HAND[1:], None)
