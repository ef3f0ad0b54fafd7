#!/usr/bin/env python3
"""A simulator for --exec: a rover drives through a field of rocks to a beacon."""
import cmath
import json
import random
import sys

# The classic controller: where each input's sets turn, and the levels of each table.
SETS = [(0.2, 0.4, 0.6), (0, 20, 28.28), (0.4, 0.8, 1.2), (0, 14.14, 28.28)]
SPEEDS = [0, 0.2, 0.4, 0.6, 0.8, 1]
LEVELS = [[0, 0.005, 0.01, 0.02, 0.04, 0.06, 0.08], SPEEDS,
          [0, 0.01, 0.02, 0.04, 0.08, 0.12, 0.16], SPEEDS]


def infer(rules: str, table: int, to: complex) -> float:
    """A table's output for something at `to`, as the rover sees it."""
    rows, columns = ([1 - x / b, min((x - a) / (b - a), (c - x) / (c - b)), (x - b) / (c - b)]
                     for x, (a, b, c) in zip((abs(cmath.phase(to)), abs(to)), SETS[table & 2:]))
    weights = [0.0] * len(LEVELS[table])
    for rule, level in enumerate(map(int, rules[9 * table:9 * table + 9])):
        weights[level] = max(weights[level], min(rows[rule // 3], columns[rule % 3], 1))
    return sum(w * value for w, value in zip(weights, LEVELS[table])) / sum(weights)


for request in map(json.loads, sys.stdin):
    run, rules, draw = request["run"], request["chromosome"], random.Random(request["seed"]).uniform
    rocks = [complex(draw(15, 160), draw(-30, 30)) for _ in range(request["params"]["rocks"])]
    at, heading, beacon, driven, hits = 0j, cmath.rect(1, draw(-2, 2)), 170, 0.0, [0.0] * len(rocks)
    for step in range(1, 101):  # Five a second. Places are complex numbers, in metres.
        target, seen = (beacon - at) / heading, [(rock - at) / heading for rock in rocks]
        turn, speed = infer(rules, 0, target) * (-1) ** (target.imag < 0), infer(rules, 1, target)
        if rock := min((r for r in seen if r.real > 0 and abs(r) < 30), key=abs, default=0):
            rock *= max(1 - 2 / abs(rock), 1e-9)  # Its surface.
            turn -= infer(rules, 2, rock) * (-1) ** (rock.imag < 0)
            speed = min(speed, infer(rules, 3, rock))
        metres = speed * 30 / 3.6 / 5
        heading *= cmath.rect(1, 3.6 * turn * metres)
        at, driven = at + heading * metres, driven + metres
        hits = [max(hit, min(3 - abs(r), 1)) for hit, r in zip(hits, seen)]
        if step % 25 == 0:
            leg = {"time_s": step / 5, "distance_m": driven, "crash": sum(h * h for h in hits),
                   "progress_m": beacon - abs(beacon - at), "collisions": hits.count(1)}
            print(json.dumps({"run": run, "leg": leg, "done": step == 100}), flush=True)
