"""Rule bases and controllers for the tests, and the inference written out a second time."""
import json
import random

from harness import ROOT

HAND = "012123234145134123431310100010123234"
CLASSIC = json.loads((ROOT / "common/builtin/controllers/classic.json").read_text())
GREMLIN = json.loads((ROOT / "common/builtin/controllers/gremlin.json").read_text())
SENSES = ["target_angle", "target_distance", "obstacle_angle", "obstacle_distance", "speed",
          "obstacle_time"]

# Its names are keywords somewhere, it leaves an input unused, and its levels are uneven.
AWKWARD = {
    "name": "awkward */ ??/",
    "inputs": {
        "target_angle": {"sets": ["not", "very", "any"], "falls": [0.1, 0.5],
                         "triangle": [0.2, 0.7, 1.5], "rises": [1, 2]},
        "obstacle_distance": {"sets": ["min", "is", "max"], "falls": [-3, 9],
                              "triangle": [1, 10, 100 / 3], "rises": [12, 20]},
        "obstacle_angle": CLASSIC["inputs"]["obstacle_angle"],
        "speed": {"sets": ["if", "and", "or"], "falls": [1, 4], "triangle": [2, 5, 8],
                  "rises": [6, 9]},
    },
    "tables": [
        {"name": "class", "rows": "speed", "columns": "target_angle", "effect": "turn_to_target",
         "levels": ["then", "default", "term", "double"], "values": [-0.05, 0, 1 / 30, 0.2]},
        {"name": "speed", "rows": "obstacle_distance", "columns": "speed", "effect": "limit_speed",
         "levels": [f"l{i}" for i in range(10)], "values": [i / 9 for i in range(10)]},
        {"name": "min", "rows": "target_angle", "columns": "speed", "effect": "turn_from_obstacle",
         "levels": ["level", "row"], "values": [0, 0.1]},
    ],
    "start": "0" * 27,
}


def random_rules(controller, seed):
    draw = random.Random(seed)
    return "".join(str(draw.randrange(len(table["levels"])))
                   for table in controller["tables"] for _ in range(9))


def memberships(sets, value):
    def ramp(zero, one):
        return max(0, min(1, (abs(value) - zero) / (one - zero)))
    left, peak, right = sets["triangle"]
    return [ramp(*reversed(sets["falls"])), min(ramp(left, peak), ramp(right, peak)),
            ramp(*sets["rises"])]


def table_outputs(controller, rules, at):
    outputs = []
    for number, table in enumerate(controller["tables"]):
        rows, columns = (memberships(controller["inputs"][table[side]], at[table[side]])
                         for side in ("rows", "columns"))
        weights = [0] * len(table["values"])
        for cell, level in enumerate(map(int, rules[9 * number:9 * number + 9])):
            weights[level] = max(weights[level], min(rows[cell // 3], columns[cell % 3]))
        outputs.append(sum(w * v for w, v in zip(weights, table["values"])) / sum(weights))
    return outputs


def switch(controller, rules, at, has_obstacle):
    """The steering, the throttle and the brake, as figure 12.4 of the thesis gives them."""
    def greatest(effect):
        outputs = zip(controller["tables"], table_outputs(controller, rules, at))
        acts = has_obstacle or "obstacle" not in effect
        return max(output for table, output in outputs if table["effect"] == effect) * acts
    steer = greatest("steer_to_target") * (-1 if at["target_angle"] < 0 else 1)
    brake = greatest("brake") if greatest("brake") > 0.05 else 0
    throttle = 0 if brake else greatest("throttle")
    if greatest("brake_for_obstacle") > 0.05:
        throttle, brake = 0, greatest("brake_for_obstacle")
    if greatest("steer_from_obstacle") > 0.1:
        steer = greatest("steer_from_obstacle") * (1 if at["obstacle_angle"] < 0 else -1)
    return [steer, throttle, brake]


def blend(controller, rules, at, has_obstacle):
    """The turn, the curvature and the speed; or for gremlin, its controls."""
    if controller is GREMLIN:
        return switch(controller, rules, at, has_obstacle)
    turn, speed = 0, 1
    for table, output in zip(controller["tables"], table_outputs(controller, rules, at)):
        if not has_obstacle and "obstacle" in table["rows"] + table["columns"] + table["effect"]:
            continue
        if table["effect"] == "turn_to_target":
            turn += -output if at["target_angle"] < 0 else output
        elif table["effect"] == "turn_from_obstacle":
            turn -= -output if at["obstacle_angle"] < 0 else output
        else:
            speed = min(speed, output)
    return [turn, 3.6 * turn, speed]


def situations(seed):
    """A grid through the sets' corners and far past them, and random points between."""
    draw = random.Random(seed)
    angles = [-3.1, -0.6, -0.3, 0, 0.1, 0.2, 0.4, 0.5, 0.7, 0.8, 1, 1.2, 2]
    distances = [0, 3, 9, 14.14, 17, 20, 25, 28.28, 40, 5000]
    grid = [(angle, distance, -angle, distance, draw.uniform(0, 12))
            for angle in angles for distance in distances]
    scattered = [[draw.uniform(*span) for span in [(-1, 1), (0, 35), (-1.5, 1.5), (0, 30), (0, 10)]]
                 for _ in range(150)]
    return [dict(zip(SENSES, [*point, point[3] / max(point[4], 0.1)]))
            for point in grid + scattered]
