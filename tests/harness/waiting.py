"""Waits for conditions, so that no test needs to sleep."""
import time
from typing import Callable, Optional, TypeVar

T = TypeVar("T")

TIMEOUT_S = 60.0  # Generous, as it is only spent by a test that fails.


def wait_until(condition: Callable[[], Optional[T]], timeout_s: float = TIMEOUT_S,
               what: str = "the condition") -> T:
    """Returns the first true value that `condition` gives."""
    __tracebackhide__ = True
    deadline_s = time.monotonic() + timeout_s
    pause_s = 0.005
    while not (value := condition()):
        assert time.monotonic() < deadline_s, f"waited {timeout_s:g} s for {what}"
        time.sleep(pause_s)
        pause_s = min(1.5 * pause_s, 0.1)
    return value
