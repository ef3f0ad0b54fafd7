"""Draws fitness against runs and against time, side by side, as SVG."""
import math
from collections.abc import Iterator, Sequence
from html import escape

Point = tuple[float, float, float]  # Runs, seconds and fitness.
Lines = dict[str, list[Point]]

# Okabe and Ito's palette, which holds up under colour blindness. Peers are dashed as well.
COLOURS = ("#0072b2", "#56b4e9", "#009e73", "#000000", "#999999",
           "#d55e00", "#e69f00", "#cc79a7", "#000000")
OURS = 5
WIDTH, HEIGHT = 900, 400
PANEL_WIDTH, TOP, BOTTOM = 380, 15, 300


def text(x: float, y: float, words: str, anchor: str = "middle") -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" text-anchor="{anchor}">{escape(words)}</text>'


def polyline(points: Sequence[tuple[float, float]], style: str) -> str:
    return f'<polyline points="{" ".join(f"{x:.1f},{y:.1f}" for x, y in points)}" {style}/>'


def stroke(index: int) -> str:
    dashes = ' stroke-dasharray="6 3"' if index >= OURS else ""
    return f'fill="none" stroke="{COLOURS[index]}" stroke-width="{1.5 if index else 3}"{dashes}'


def panel(lines: Lines, column: int, left: float, label: str) -> Iterator[str]:
    points = [point for line in lines.values() for point in line]
    logs = [math.log10(point[column]) for point in points]
    least = math.floor(10 * min(point[2] for point in points))
    most = math.ceil(10 * max(point[2] for point in points))

    def x(log: float) -> float:
        return left + PANEL_WIDTH * (log - min(logs)) / (max(logs) - min(logs))

    def y(fitness: float) -> float:
        return BOTTOM - (BOTTOM - TOP) * (10 * fitness - least) / (most - least)

    for fitness in (tenths / 10 for tenths in range(least, most + 1)):
        yield polyline([(left, y(fitness)), (left + PANEL_WIDTH, y(fitness))], 'stroke="#ddd"')
        yield text(left - 6, y(fitness) + 4, f"{fitness:.1f}", "end")
    for power in range(math.ceil(min(logs)), math.floor(max(logs)) + 1):
        yield polyline([(x(power), TOP), (x(power), BOTTOM)], 'stroke="#ddd"')
        yield text(x(power), BOTTOM + 16, f"{10 ** power:,g}")
    yield text(left + PANEL_WIDTH / 2, BOTTOM + 36, label)
    for index, line in enumerate(lines.values()):
        yield polyline([(x(math.log10(point[column])), y(point[2])) for point in line],
                       stroke(index))


def legend(lines: Lines) -> Iterator[str]:
    for index, name in enumerate(lines):
        x, y = 60 + 168 * (index % OURS), BOTTOM + 62 + 20 * (index // OURS)
        yield polyline([(x, y - 4), (x + 26, y - 4)], stroke(index))
        yield text(x + 32, y, name, "start")


def draw(lines: Lines) -> str:
    return "\n".join([
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {HEIGHT}" '
        'font-family="sans-serif" font-size="13">',
        "<title>Held-out fitness by runs and by CPU time, for each search</title>",
        f'<rect width="{WIDTH}" height="{HEIGHT}" fill="white"/>',
        f'<g transform="rotate(-90)">{text(-BOTTOM / 2, 18, "held-out fitness")}</g>',
        *panel(lines, 0, 60, "runs"), *panel(lines, 1, 500, "CPU seconds"), *legend(lines),
        "</svg>\n"])
