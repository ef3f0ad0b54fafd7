"""Each export runs in the program that it is meant for, and steers as steerpool does."""
import csv
import io
import json

import pytest
from rule_bases import (AWKWARD, CLASSIC, GREMLIN, HAND, SENSES, blend, random_rules, situations,
                        table_outputs)

HOSTILE_NAME = '=1+1","x */ #error ??/ // \'] [Rules] \u2028 é \\'
controllers = pytest.mark.parametrize("controller", [CLASSIC, AWKWARD, GREMLIN],
                                      ids=["classic", "awkward", "gremlin"])

C_MAIN = r"""
#include "rules.h"
#include "rules.h"
#include <stdio.h>
int main(void)
{
    steerpool_senses s;
    while (scanf("%lf %lf %lf %lf %lf %d", &s.target_angle, &s.target_distance, &s.obstacle_angle,
                 &s.obstacle_distance, &s.speed, &s.has_obstacle) == 6) {
        steerpool_command c = steerpool_steer(&s);
        printf("%.17g %.17g %.17g\n", c.turn, c.curvature, c.speed);
    }
    return 0;
}
"""

CSHARP_MAIN = """
using System;
class Program {
    static void Main() {
        for (string line; (line = Console.ReadLine()) != null;) {
            double[] v = Array.ConvertAll(line.Split(' '), double.Parse);
            var c = SteerpoolRules.Steer(new SteerpoolRules.Senses {
                TargetAngle = v[0], TargetDistance = v[1], ObstacleAngle = v[2],
                ObstacleDistance = v[3], Speed = v[4], HasObstacle = v[5] != 0 });
            Console.WriteLine("{0:R} {1:R} {2:R}", c.Turn, c.Curvature, c.Speed);
        }
    }
}
"""


def export(pool, controller, rules, format, name):
    """By way of a scored JSON rule base, so that the hostile name is in every export."""
    (pool.folder / "controller.json").write_text(json.dumps(controller))
    best = json.loads(pool.run("export", rules, "--format=json", "--controller=controller.json",
                               cwd=pool.folder).stdout)
    best.update(job=HOSTILE_NAME, fitness=0.4321, stderr=0.02, runs=100, validated=True)
    text = pool.run("export", "-", "--format", format, stdin=json.dumps(best)).stdout
    (pool.folder / name).write_text(text)
    return text


def printing_its_command(main, controller):
    if controller is not GREMLIN:
        return main
    return main.replace("c.turn, c.curvature, c.speed", "c.steer, c.throttle, c.brake").replace(
        "c.Turn, c.Curvature, c.Speed", "c.Steer, c.Throttle, c.Brake")


def numbers(text):
    return [float(word) for word in text.split()]


def check_steering(pool, command, controller, rules, seed):
    cases = [(at, has) for at in situations(seed) for has in (0, 1)]
    lines = "".join(" ".join(map(repr, [*at.values()][:5] + [has])) + "\n" for at, has in cases)
    got = numbers(pool.execute(*command, stdin=lines, cwd=pool.folder, env={"LC_ALL": "C"}).stdout)
    assert got == pytest.approx([x for case in cases for x in blend(controller, rules, *case)],
                                abs=1e-12)


@controllers
def test_explain_agrees_with_the_inference_that_these_tests_hold_exports_to(pool, controller):
    (pool.folder / "controller.json").write_text(json.dumps(controller))
    used = {table[side] for table in controller["tables"] for side in ("rows", "columns")}
    for seed, at in enumerate(situations(0)[::9]):
        rules = random_rules(controller, seed)
        told = pool.run_json("explain", rules, "--controller=controller.json",
                             *(f"--at={name}={at[name]!r}" for name in used | {"obstacle_angle"}),
                             cwd=pool.folder)
        command = ([told["steer"], told["throttle"], told["brake"]] if controller is GREMLIN
                   else [told["turn"], 3.6 * told["turn"], told["speed"]])
        assert [*told["tables"].values(), *command] == pytest.approx(
            table_outputs(controller, rules, at) + blend(controller, rules, at, True), abs=1e-12)


@controllers
@pytest.mark.parametrize("compiler", ["gcc -std=c99 -xc", "g++ -std=c++11 -xc++"])
def test_the_c_header_steers_as_we_do(pool, controller, compiler):
    (pool.folder / "main.c").write_text(printing_its_command(C_MAIN, controller))
    for seed in range(3):
        rules = random_rules(controller, seed)
        assert "#include" not in export(pool, controller, rules, "c", "rules.h")
        pool.execute(*compiler.split(), "-Wall", "-Wextra", "-Wpedantic", "-Wconversion",
                     "-Wshadow", "-Werror", "main.c", "-o", "main", cwd=pool.folder)
        check_steering(pool, ["./main"], controller, rules, seed)


@controllers
def test_the_csharp_class_steers_as_we_do(pool, controller):
    (pool.folder / "Main.cs").write_text(printing_its_command(CSHARP_MAIN, controller))
    for seed in range(2):
        rules = random_rules(controller, seed)
        export(pool, controller, rules, "csharp", "Rules.cs")
        pool.execute("mcs", "-warnaserror", "-langversion:4", "Main.cs", "Rules.cs",
                     cwd=pool.folder)
        check_steering(pool, ["mono", "Main.exe"], controller, rules, seed)


@controllers
@pytest.mark.parametrize("format", ["fll", "fcl", "fis"])
def test_fuzzylite_infers_as_we_do(pool, controller, format):
    used = [name for name in SENSES
            if any(name in (table["rows"], table["columns"]) for table in controller["tables"])]
    for seed in range(4):
        rules = random_rules(controller, seed)
        export(pool, controller, rules, format, "rules.txt")
        points = situations(seed)
        (pool.folder / "grid.fld").write_text(
            "".join(" ".join(repr(abs(at[name])) for name in used) + "\n" for at in points))
        got = pool.execute("fuzzylite", "-i", "rules.txt", "-if", format, "-of", "fld", "-d",
                           "grid.fld", "-decimals", 12, "-dheader", "false", "-dinputs", "false",
                           cwd=pool.folder).stdout
        assert numbers(got) == pytest.approx(
            [x for at in points for x in table_outputs(controller, rules, at)], abs=1e-6)


@pytest.mark.sanitized
@pytest.mark.parametrize("format", ["text", "json", "csv", "c", "csharp", "fll", "fcl", "fis"])
def test_an_export_says_where_it_came_from(pool, format):
    text = export(pool, CLASSIC, HAND, format, "rules.txt")
    assert "0.432" in text
    if format == "json":
        assert json.loads(text)["job"] == HOSTILE_NAME
    elif format == "text":
        assert HOSTILE_NAME in text
    elif format == "csv":
        cells = [cell for row in csv.reader(io.StringIO(text)) for cell in row if cell]
        assert HOSTILE_NAME in cells[0] and all(cell[0].isalpha() for cell in cells)
        assert pool.run_json("explain", pool.folder / "rules.txt")["chromosome"] == HAND
    else:
        assert text.isascii() and 'From job "%3D1+1%22,%22x %2A%2F %23error' in text
