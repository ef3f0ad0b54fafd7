"""An outside simulator that scores 80 runs, and then no new one until the file in its argument
exists. They are counted in a folder beside it, as a process may be replaced at any time."""
import json
import os
import sys
import time

gate = sys.argv[1]
passed = f"{gate}.passed"
os.makedirs(passed, exist_ok=True)
for line in sys.stdin:
    run = json.loads(line)
    ticket = f"{passed}/{run['chromosome']}-{run['seed']}"
    while not (os.path.exists(gate) or os.path.exists(ticket) or len(os.listdir(passed)) < 80):
        time.sleep(0.02)
    open(ticket, "w").close()
    fitness = sum(map(int, run["chromosome"])) / 100 + run["seed"] % 7 / 100
    print(json.dumps({"run": run["run"], "fitness": fitness}), flush=True)
