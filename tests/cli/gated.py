"""An outside simulator that scores 40 runs, and then none until the file in its argument exists."""
import json
import os
import sys
import time

for count, line in enumerate(sys.stdin):
    run = json.loads(line)
    while count >= 40 and not os.path.exists(sys.argv[1]):
        time.sleep(0.02)
    fitness = sum(map(int, run["chromosome"])) / 100 + run["seed"] % 7 / 100
    print(json.dumps({"run": run["run"], "fitness": fitness}), flush=True)
