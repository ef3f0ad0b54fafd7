#!/usr/bin/env python3
"""A simulator for --exec that drives nothing: fitness is the sum of the chromosome's digits."""
import json
import sys

for request in map(json.loads, sys.stdin):
    fitness = sum(map(int, request["chromosome"]))
    print(json.dumps({"run": request["run"], "fitness": fitness}), flush=True)
