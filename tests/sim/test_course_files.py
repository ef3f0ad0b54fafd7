"""Vehicle files, images and ROS maps, as the command line reads them."""
import json
import struct
import zlib

import pytest
from harness import ROOT

pytestmark = pytest.mark.sanitized

# Lopsided, so that a flip or a swap of the axes changes the runs.
PLAN = ["############",
        "#.....#....#",
        "#.##..#....#",
        "#.##.......#",
        "#.......#..#",
        "#..........#",
        "############"]
ORIGIN = [-30, 15]
ADAM7 = [(0, 0, 8, 8), (4, 0, 8, 8), (0, 4, 4, 8), (2, 0, 4, 4), (0, 2, 2, 4), (1, 0, 2, 2),
         (0, 1, 1, 2)]


def png(rows, colour=0, depth=8, interlaced=False, **chunks):
    """Each pixel of `rows` is its bytes."""
    def chunk(kind, data):
        return struct.pack(">I", len(data)) + kind + data + struct.pack(
            ">I", zlib.crc32(kind + data))
    lines = [row[x::dx] for x, y, dx, dy in (ADAM7 if interlaced else [(0, 0, 1, 1)])
             for row in rows[y::dy]]
    pixels = b"".join(b"\0" + b"".join(line) for line in lines if line)
    header = struct.pack(">IIBBBBB", len(rows[0]), len(rows), depth, colour, 0, 0, interlaced)
    return (b"\x89PNG\r\n\x1a\n" + chunk(b"IHDR", header)
            + b"".join(chunk(kind.encode(), data) for kind, data in chunks.items())
            + chunk(b"IDAT", zlib.compress(pixels)) + chunk(b"IEND", b""))


def painted(blocked, free):
    return [[blocked if cell == "#" else free for cell in row] for row in PLAN]


def pgm(blocked, free, header=b"P5\n# made by hand\n12 7\n255\n"):
    return header + b"".join(b"".join(row) for row in painted(blocked, free))


def evaluate(pool, course, status=0, **job):
    path = pool.folder / "job.json"
    path.write_text(json.dumps({"vehicle": "disc", "course": course, **job}))
    done = pool.run("evaluate", path, "--runs=6", "--json", status=status)
    return json.loads(done.stdout) if status == 0 else done.stderr


def by_rows(pool):
    return evaluate(pool, {"name": "plan", "map": {"rows": PLAN, "cell_m": 10, "origin_m": ORIGIN}})


IMAGES = {
    "grey": png(painted(b"\x20", b"\xe0")),
    "sixteen_bits": png(painted(b"\x70\x00", b"\x90\x00"), depth=16),
    "colour": png(painted(b"\xff\0\0", b"\xff\xff\x80"), colour=2),
    "transparent": png(painted(b"\0\0\0\xff", b"\0\0\0\0"), colour=6),
    "palette": png(painted(b"\1", b"\0"), colour=3, PLTE=b"\xff\xff\xff\0\0\0"),
    "interlaced": png(painted(b"\0", b"\xff"), interlaced=True),
    "gamma": png(painted(b"\x70", b"\x90"), gAMA=struct.pack(">I", 100000)),
    "pgm": pgm(b"\0", b"\xfe"),
    "pgm_of_sixteen_bits": pgm(b"\0\0", b"\x03\xe8", b"P5 12 7 1000\n"),
    "pgm_as_text": pgm(b"0\r\n", b"15 ", b"P2\r\n12 7\r\n15\r\n"),
}


@pytest.mark.parametrize("kind", IMAGES)
def test_an_image_gives_the_same_runs_as_its_rows_written_out(pool, kind):
    (pool.folder / "plan.img").write_bytes(IMAGES[kind])
    course = {"name": "plan", "map": {"image": "plan.img", "cell_m": 10, "origin_m": ORIGIN}}
    assert evaluate(pool, course) == by_rows(pool)


YAML = "image: plan.pgm\nresolution: 10.0\norigin: [-30, 15.0, 0]\nnegate: 0\nfree_thresh: 0.196\n"
ROS_MAPS = {
    "ros1": (YAML.encode(), pgm(b"\0", b"\xfe")),
    "unknown_is_blocked": (YAML.replace("0.196", "0.25").encode(), pgm(b"\xcd", b"\xfe")),
    "negated": (YAML.replace("negate: 0", "negate: true").encode(), pgm(b"\xff", b"\0")),
    "raw": ((YAML + "mode: raw\n").encode(), pgm(b"\x64", b"\0")),
    "moved": (YAML.replace("plan.pgm", "/home/robot/plan.pgm").encode(), pgm(b"\0", b"\xfe")),
    "block_list": (YAML.replace(" [-30, 15.0, 0]", "\n- -30\n- 15\n- -nan").encode(),
                   png(painted(b"\0", b"\xfe"))),
    "notepad": (YAML.replace("\n", "\r\n").encode("utf-16"), pgm(b"\0", b"\xfe")),
}


@pytest.mark.parametrize("kind", ROS_MAPS)
def test_a_ros_map_loads_as_it_is(pool, kind):
    (pool.folder / "maps").mkdir()
    for name, content in zip(["plan.yaml", "plan.pgm"], ROS_MAPS[kind]):
        (pool.folder / "maps" / name).write_bytes(content)
    (pool.folder / "maps/course.json").write_text('{"map": "plan.yaml"}')
    assert evaluate(pool, "maps/plan.yaml") == evaluate(pool, "maps/course.json") == by_rows(pool)


def test_a_turned_map_has_its_cells_where_ros_puts_them(pool):
    (pool.folder / "plan.pgm").write_bytes(pgm(b"\0", b"\xfe"))
    (pool.folder / "plan.yaml").write_text(YAML.replace("15.0, 0]", "15.0, 1.5707963]"))
    # The block of four is 30 m along the rows and 40 m up from the last one.
    told = evaluate(pool, {"base": "plan.yaml", "starts": [{"at_m": [-70, 45]}]}, status=2)
    assert "starts.0 (-70, 45) puts the vehicle inside the obstacle at (-70, 45)" in told


def test_heights_come_from_an_image_with_all_their_bits(pool):
    heights = [[0, 0x1234, 0xffff], [0x8001, 0, 7]]
    (pool.folder / "ground.png").write_bytes(
        png([[struct.pack(">H", height) for height in row] for row in heights], depth=16))
    samples = ["".join(f"{height:04x}" for height in row) for row in heights]
    from_image = evaluate(pool, {"terrain": {"image": "ground.png", "range_m": 30}})
    assert from_image == evaluate(pool, {"terrain": {"samples": samples, "range_m": 30}})
    assert from_image != evaluate(pool, "arena")


def test_a_large_height_image_is_averaged_down(pool):
    (pool.folder / "ramp.png").write_bytes(
        png([[struct.pack(">H", 65535 * x // 999) for x in range(1000)]] * 300, depth=16))
    large = evaluate(pool, {"terrain": {"image": "ramp.png", "range_m": 60}})
    small = evaluate(pool, {"terrain": {"samples": ["0000ffff"] * 2, "range_m": 60}})
    assert large["speed_kmh"] == pytest.approx(small["speed_kmh"], rel=0.05)


HUGE = png([[b"\0"]])[:8] + (lambda data: struct.pack(">I", 13) + data + struct.pack(
    ">I", zlib.crc32(data)))(b"IHDR" + struct.pack(">IIBBBBB", 90000, 90000, 8, 0, 0, 0, 0))


@pytest.mark.parametrize("yaml, image, says", [
    (YAML, b"GIF89a", "plan.pgm: it is neither a PNG nor a PGM"),
    (YAML, pgm(b"\0", b"\xfe")[:-20], "cut short or damaged in row 6 of 7"),
    (YAML, b"P5 99999 99999 255\n", "it is 99999 by 99999 pixels"),
    (YAML, HUGE + png([[b"\0"]])[33:], "it is 90000 by 90000 pixels"),
    (YAML, IMAGES["grey"][:-30], "it is a damaged PNG"),
    (YAML, pgm(b"\0", b"\0"), "course plan has no room for a start"),
    (YAML.replace("10.0", "fine"), b"", "plan.yaml: line 2: resolution must be"),
    (YAML.replace("origin", "corner"), b"", "plan.yaml: origin is missing"),
    (YAML.replace("0]", "0"), b"", "plan.yaml: line 4, column"),
    (YAML.replace("plan.pgm", "gone.pgm"), b"", "gone.pgm"),
], ids=lambda value: value[:24] if isinstance(value, str) else "")
def test_a_bad_map_is_told_why(pool, yaml, image, says):
    (pool.folder / "plan.yaml").write_text(yaml)
    (pool.folder / "plan.pgm").write_bytes(image)
    assert says in evaluate(pool, "plan.yaml", status=2)


def test_held_out_runs_drive_the_validation_courses(pool):
    other = {"base": "arena", "seed": 9}
    validated = evaluate(pool, ["arena", "hills"], validation={"courses": [other]})
    assert validated == evaluate(pool, other) != evaluate(pool, ["arena", "hills"])


def test_a_described_vehicle_is_a_file_that_drives_alike(pool):
    path = pool.folder / "mine.json"
    path.write_text(pool.run("vehicle", "jeep_trailer", "--describe").stdout)
    figures = pool.run_json("vehicle", path)
    assert figures == pool.run_json("vehicle", "jeep_trailer")
    assert figures["top_speed_kmh"] == pytest.approx(115, rel=0.1)
    shown = pool.run("vehicle", ROOT / "examples/vehicles/forklift.json").stdout
    assert all(word in shown for word in ["top speed", "0 to ", "braking", "turning circle"])


def test_a_vehicle_that_cannot_drive_is_refused_before_training_starts(pool):
    (pool.folder / "soft.json").write_text(
        '{"base": "jeep", "suspension": {"spring_n_per_m": 900}}')
    (pool.folder / "job.json").write_text('{"vehicle": "soft.json"}')
    data = pool.folder / "data"
    for command in [("vehicle", "soft.json"), ("train", "job.json", "--data", data)]:
        assert "drags on the ground" in pool.run(*command, cwd=pool.folder, status=2).stderr
    assert not data.exists()
