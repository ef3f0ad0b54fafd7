// fitness-chart.tsx: fitness by runs spent, for one job in detail or for several together.
import { h, patch } from "../dom";
import { colour, onThemeChange, translucent } from "../theme";
import type { Generation, Score, Status } from "../types";
import { compact, count, fitness } from "../words";
import { BASE, type LineChart, type Point, type Series, axis, lineChart, thin } from "./charts";
import { bestOf, isOnTwin } from "./scores";

const MAX_POINTS = 400;
const MEAN_BINS = 60;
const MAX_BANDS = 8;
const COLOURS = 6; // Further lines repeat them, with dashes.
const DASHES = [[], [7, 4], [2, 3], [10, 3, 2, 3]];

export interface Curve {
  job: Status;
  history: Generation[];
}

interface Measure extends Point {
  error?: number;
}

interface Line {
  label: string;
  colour: string;
  points: Measure[];
  dash?: number[];
  style?: "faint" | "mark";
  /** What the legend calls it, if not its label; null leaves it out. */
  legend?: string | null;
}

function measure(x: number, score: Score | null): Measure[] {
  return typeof score?.fitness === "number" ? [{ x, y: score.fitness, error: score.stderr ?? 0 }] : [];
}

/** The best so far is scored only now and then; between scorings it is not news. */
function bestPoints({ history }: Curve): Measure[] {
  const scored = history.filter(
    (row, i) => row.best?.fitness !== history[i - 1]?.best?.fitness || i === history.length - 1,
  );
  return thin(scored, MAX_POINTS).flatMap((row) => measure(row.runs, row.best));
}

/** One generation's mean is noisy, so those that fall within a few pixels are averaged. */
function meanPoints({ job, history }: Curve): Point[] {
  const bins = new Map<number, Point[]>();
  for (const { runs, pool_mean } of history) {
    const index = Math.ceil((MEAN_BINS * runs) / job.runs);
    if (pool_mean === null) continue;
    if (!bins.has(index)) bins.set(index, []);
    bins.get(index)?.push({ x: runs, y: pool_mean });
  }
  const mean = (bin: Point[], key: keyof Point) => bin.reduce((sum, point) => sum + point[key], 0) / bin.length;
  return [...bins.values()].map((bin) => ({ x: mean(bin, "x"), y: mean(bin, "y") }));
}

function baselineOf(job: Status, endRuns: number): Line {
  const points = [0, Math.max(endRuns, 1)].flatMap((x) => measure(x, job.baseline));
  return { label: "Baseline", colour: "baseline", dash: [6, 4], points };
}

function linesOfOne(curve: Curve): Line[] {
  const { job, history } = curve;
  const usesTwin = history.some((row) => isOnTwin(job, row.best));
  return [
    { label: "Champion, held out", colour: "text", style: "mark", points: measure(job.runs, job.champion) },
    { label: `Best so far${usesTwin ? " (twin)" : ""}`, colour: "accent", points: bestPoints(curve) },
    { label: "Generation mean", colour: "faint", style: "faint", points: meanPoints(curve) },
    baselineOf(job, job.runs),
  ];
}

/** Jobs named GROUP/VARIANT/SEED are repeats of one variant, and share its colour. */
function variantOf(name: string): string {
  const steps = name.split("/");
  return steps.length > 2 ? steps.slice(0, -1).join("/") : name;
}

/** Each job has its own baseline, drawn faintly in its colour. A crowd is drawn without bands. */
function linesOfMany(curves: Curve[]): Line[] {
  const names = curves.map(({ job }) => variantOf(job.name));
  const variants = [...new Set(names)];
  const bare = (points: Measure[]) => points.map(({ x, y }) => ({ x, y }));
  return curves.flatMap((curve, index): Line[] => {
    const { job } = curve;
    const number = variants.indexOf(names[index]);
    const ink = `series-${number % COLOURS}`;
    return [
      {
        label: job.name,
        legend: names.indexOf(names[index]) === index ? names[index] : null,
        colour: ink,
        dash: DASHES[Math.floor(number / COLOURS) % DASHES.length],
        points: curves.length > MAX_BANDS ? bare(bestPoints(curve)) : bestPoints(curve),
      },
      {
        label: `${job.name}, baseline`,
        legend: null,
        colour: ink,
        style: "faint",
        dash: [1, 4],
        points: bare(baselineOf(job, job.runs).points),
      },
    ];
  });
}

function seriesOf(line: Line): Series[] {
  const ink = colour(line.colour);
  const isLone = line.points.length === 1;
  const main: Series = {
    label: line.label,
    data: line.points,
    borderColor: ink,
    backgroundColor: ink,
    borderDash: line.dash,
    borderWidth: line.style === "faint" ? 1.25 : 2.25,
    pointRadius: line.style === "mark" ? 6 : isLone ? 3 : 0,
    pointHoverRadius: line.style === "mark" ? 7 : 4,
    pointStyle: line.style === "mark" ? "rectRot" : "circle",
    clip: 10,
  };
  const edge = (sign: number): Series => ({
    data: line.points.map(({ x, y, error }) => ({ x, y: y + sign * (error ?? 0) })),
    borderWidth: 0,
    pointHoverRadius: 0,
    pointHitRadius: 0,
  });
  if (!line.points.some((point) => point.error)) return [main];
  if (line.style === "mark") {
    return [
      main,
      { ...edge(0), data: [...edge(1).data, ...edge(-1).data], borderWidth: 1.5, borderColor: ink, clip: 10 },
    ];
  }
  return [main, edge(1), { ...edge(-1), fill: "-1", backgroundColor: translucent(ink, 0.14) }];
}

function legendEntry(line: Line): HTMLElement {
  return (
    <li>
      <svg viewBox="0 0 22 10" aria-hidden style={`color: var(--${line.colour})`}>
        {line.style === "mark" ? (
          <polygon points="11,0 16,5 11,10 6,5" />
        ) : (
          <line x1="0" x2="22" y1="5" y2="5" stroke-dasharray={line.dash?.join(" ")} />
        )}
      </svg>
      <span>{line.legend ?? line.label}</span>
    </li>
  );
}

export class FitnessChart {
  private readonly canvas = (<canvas role="img" />) as HTMLCanvasElement;
  private readonly legend = (<ul class="legend" />);
  private readonly cover = (<p class="cover" />);
  readonly element = (
    <div class="fitness-chart">
      <div class="plot">
        {this.canvas}
        {this.cover}
      </div>
      {this.legend}
    </div>
  );
  private readonly chart: LineChart;
  private curves: Curve[] = [];
  private drawn = "";

  constructor(
    signal: AbortSignal,
    private readonly isDetailed: boolean,
  ) {
    this.chart = lineChart(this.canvas, signal);
    onThemeChange(signal, () => this.draw());
  }

  show(curves: Curve[]): void {
    const state = JSON.stringify(
      curves.map(({ job, history }) => [
        job.name,
        job.runs,
        job.champion,
        job.baseline,
        history.length,
        history.at(-1),
      ]),
    );
    if (state !== this.drawn) {
      this.drawn = state;
      this.curves = curves;
      this.draw();
    }
  }

  private draw(): void {
    const { chart, curves } = this;
    const all = this.isDetailed ? curves.flatMap(linesOfOne) : linesOfMany(curves);
    const lines = all.filter((line) => line.points.length > 0);
    const hasHistory = curves.some((curve) => curve.history.length > 0);
    const x = axis("runs spent", 8);
    chart.data.datasets = lines.flatMap(seriesOf);
    chart.options = {
      ...BASE,
      layout: { padding: { right: 10, top: 4 } },
      interaction: { mode: "nearest", intersect: false },
      scales: {
        x: {
          ...x,
          min: 0,
          max: Math.max(1, ...curves.map(({ job }) => job.runs)),
          ticks: { ...x.ticks, precision: 0, callback: (runs) => compact(Number(runs)) },
        },
        y: axis("fitness (lower is better)", 7),
      },
      plugins: {
        tooltip: {
          filter: (item) => item.dataset.label !== undefined,
          callbacks: {
            title: (items) => items.slice(0, 1).map((item) => `after ${count(item.parsed.x)} runs`),
            label: ({ dataset, raw }) => {
              const { y, error } = raw as Measure;
              return `${dataset.label}: ${y.toFixed(3)}${error ? ` ± ${error.toFixed(3)}` : ""}`;
            },
          },
        },
      },
    };
    chart.update();
    this.canvas.ariaLabel = `Fitness by runs spent. ${curves.map(({ job }) => `${job.name}: ${fitness(bestOf(job))} after ${count(job.runs)} runs.`).join(" ")}`;
    this.canvas.dataset.generations = curves.map(({ history }) => history.at(-1)?.generation ?? 0).join();
    this.canvas.style.visibility = hasHistory ? "" : "hidden";
    patch(
      this.cover,
      hasHistory
        ? ""
        : curves.length > 0
          ? "The curve begins with the first generation."
          : "Tick jobs in the list to compare them.",
    );
    patch(this.legend, lines.filter((line) => line.legend !== null).map(legendEntry));
  }
}
