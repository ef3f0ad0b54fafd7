"""What the tests of commands share."""
import fcntl
import json
import os
import pty
import struct
import subprocess
import termios
from contextlib import suppress

from harness import program

HAND_RULES = "012123234145134123431310100010123234"


def write(pool, name, content):
    path = pool.folder / name
    path.parent.mkdir(exist_ok=True)
    path.write_text(content if isinstance(content, str) else json.dumps(content))
    return path


def on_terminal(pool, arguments, until, columns=80, env=None):
    """What steerpool shows on a terminal, where Ctrl-C is pressed once `until` has appeared."""
    ours, theirs = pty.openpty()
    fcntl.ioctl(theirs, termios.TIOCSWINSZ, struct.pack("HHHH", 24, columns, 0, 0))
    settings = {**pool.env, "TERM": "xterm", "LC_ALL": "C.UTF-8", "NO_COLOR": "", **(env or {})}
    process = subprocess.Popen(["setsid", "--ctty", program("steerpool"), *map(str, arguments)],
                               stdin=theirs, stdout=theirs, stderr=theirs, env=settings)
    os.close(theirs)
    os.set_blocking(ours, False)
    shown = bytearray()

    def screen():
        with suppress(OSError):
            while more := os.read(ours, 65536):
                shown.extend(more)
        return shown.decode(errors="replace")

    pool.wait_until(lambda: until in screen(), what=f"{until!r} on the terminal")
    os.write(ours, b"\x03")
    pool.wait_until(lambda: screen() and process.poll() is not None)
    text = screen()
    os.close(ours)
    return text, process.returncode
