"""A simulator for --exec that does as its job's "params" say, and writes down what it is asked.

Its cars gain more the higher their first rule is. With "fault" it misbehaves: always, or only
for the first "times" requests, and after "after_s" of a run.
"""
import json
import os
import signal
import sys
import time
from pathlib import Path


def say(**answer):
    print(json.dumps({"run": request["run"], **answer}), flush=True)


def leg(time_s):
    metres = time_s * (1 + int(request["chromosome"][0]))
    return {"time_s": time_s, "distance_m": metres, "progress_m": metres, "crash": 0}


def leave_daemons():
    os.system("trap '' TERM HUP; setsid sh -c 'sleep 300 & sleep 300' &")
    diary.with_suffix(".ready").touch()
    time.sleep(300)


def chatter():
    while True:
        say(leg=leg(1))
        time.sleep(0.01)


FAULTS = {
    "raise": lambda: 1 / 0,
    "segfault": lambda: os.kill(os.getpid(), signal.SIGSEGV),
    "hang": lambda: time.sleep(300),
    "chatter": chatter,
    "endless": lambda: [say(leg=leg(60 * minute)) for minute in range(1000)],
    "banner": lambda: print("Welcome to \x1b[1mPuppet", flush=True),
    "flood": lambda: print("x" * 3_000_000, flush=True),
    "nan": lambda: say(fitness=float("nan")),
    "null": lambda: say(fitness=None),
    "text": lambda: say(fitness="0.4"),
    "huge": lambda: say(fitness=1e300),
    "no_leg": lambda: say(done=True),
    "other_run": lambda: say(run=0, fitness=1),
    "misspelt": lambda: say(leg={"time_s": 1, "distance_m": 1, "progress_m": 1, "crashes": 1}),
    "increments": lambda: [say(leg=leg(time_s)) for time_s in (5, 3)],
    "daemons": leave_daemons,
}

for line in sys.stdin:
    request = json.loads(line)
    params = request["params"]
    diary = Path(params["diary"])
    with diary.open("a") as file:
        file.write(json.dumps({**request, "pid": os.getpid(), "as": sys.argv[1:]}) + "\n")
    faulty = "fault" in params and ("times" not in params
                                    or diary.read_text().count("\n") <= params["times"])
    for time_s in range(int(request["checkpoint"] or 0) + 10, 61, 10):
        if faulty and time_s > params.get("after_s", 0):
            FAULTS[params["fault"]]()
        say(leg=leg(time_s), **({"checkpoint": str(time_s)} if params.get("checkpoints") else {}))
    say(done=True)
