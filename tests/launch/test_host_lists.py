"""Lists of hosts, and the usage of `steerpool workers`. A script takes the place of ssh here."""
import itertools
import random

import pytest

pytestmark = pytest.mark.sanitized


@pytest.fixture
def workers(pool):
    """Runs the command with an ssh that reaches nothing, and only repeats whom it was asked for."""
    ssh = pool.folder / "ssh"
    ssh.write_text('#!/bin/sh\nshift 5\necho "$@" | sed "s/-o [^ ]* //; s/ exec sh .*//"\n')
    ssh.chmod(0o755)
    pool.env.update(PATH=f"{pool.folder}:{pool.env['PATH']}", STEERPOOL_JOIN="127.0.0.1:1")
    return lambda *arguments, **settings: pool.run("workers", *arguments, **settings)


def asked_for(workers, text):
    lines = workers("list", "--hosts", "-", stdin=text, status=1).stdout.splitlines()
    return {line.split()[0]: line.split(None, 2)[2] for line in lines}


def test_user_and_port_are_passed_to_ssh_only_where_given(workers):
    assert asked_for(workers, '\ufeffa\n "b.lab";;\nme@uni.edu@c:2222\u00a0\n[::1]:22\n,,\na') == {
        "a": "-- a", "b.lab": "-- b.lab", "me@uni.edu@c:2222": "-l me@uni.edu -p 2222 -- c",
        "[::1]:22": "-p 22 -- ::1"}


def test_ranges_give_every_combination_and_keep_their_zeros(workers):
    dice = random.Random(1)
    patterns, wanted = [], set()
    for line in range(6):
        pattern, choices = f"h{line}", []
        for _ in range(dice.randint(1, 2)):
            first, width = dice.choice([0, 8, 99]), dice.randint(1, 3)
            numbers = [f"{n:0{width}}" for n in range(first, first + dice.randint(1, 3))]
            pattern += f"x[{numbers[0]}-{numbers[-1]},500]"
            choices.append([f"x{n}" for n in [*numbers, 500]])
        patterns.append(pattern)
        wanted |= {f"h{line}" + "".join(parts) for parts in itertools.product(*choices)}
    assert set(asked_for(workers, "\n".join(patterns))) == wanted


@pytest.mark.parametrize("text, words", [
    ("a\n\nlab[40-01]", "line 3: [40-01] is no range"),
    ("lab[1-]", "is no range"),
    ("lab[]", "is no range"),
    ("lab[01-40", "is not [USER@]HOST[:PORT]"),
    ("10.0.0.1 lab01", "is more than one host"),
    ("-oProxyCommand", "is not [USER@]HOST[:PORT]"),
    ("me@-F", "is not [USER@]HOST[:PORT]"),
    ("a;b", "is not [USER@]HOST[:PORT]"),
    ("../a", "is not [USER@]HOST[:PORT]"),
    ("a:99999", "is not [USER@]HOST[:PORT]"),
    ("a[1-999999999][1-999999999]", "more than 10000 hosts"),
    ("# none yet", "names no host"),
])
def test_a_bad_list_is_refused_before_any_host_is_asked(workers, text, words):
    done = workers("up", "--hosts", "-", stdin=text, status=2)
    assert words in done.stderr and done.stdout == ""


@pytest.mark.parametrize("arguments, words", [
    (["start"], "is not up, list, drain or down"),
    (["up"], "either --hosts FILE or --slurm N"),
    (["up", "a", "--slurm", "2"], "either --hosts FILE or --slurm N"),
    (["up", "--slurm", "2", "--tunnel"], "--tunnel applies only to --hosts"),
    (["up", "a", "--slots", "0"], "--slots must be"),
    (["up", "--slurm", "2", "--slots", "513"], "from 1 to 512"),
    (["up", "--slurm", "2", "--job", ""], "--job must be text"),
    (["up", "a", "--server", "http://127.0.0.1:1"], "workers need the join string"),
    (["up", "a", "--server", "hub:7460"], "--no-tls allows that"),
    (["down", "--slots", "2"], "--slots applies only to `workers up`"),
])
def test_bad_usage_exits_with_2(workers, arguments, words):
    assert words in workers(*arguments, status=2).stderr
