"""Where the sources and the build under test are."""
import os
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = ROOT / os.environ.get("STEERPOOL_BUILD", "build")

_cache = BUILD / "CMakeCache.txt"
SANITIZED = _cache.exists() and "STEERPOOL_SANITIZE:BOOL=ON" in _cache.read_text()


def program(name: str) -> Path:
    path = BUILD / "bin" / name
    assert path.exists(), f"{path} is not built; run scripts/test, or set STEERPOOL_BUILD"
    return path
