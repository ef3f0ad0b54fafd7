// charts.ts: Chart.js, with only the parts that are used, dressed in the page's theme.
import {
  Chart,
  type ChartDataset,
  type ChartOptions,
  Filler,
  LineController,
  LineElement,
  LinearScale,
  PointElement,
  Tooltip,
} from "chart.js";
import { colour } from "../theme";

Chart.register(Filler, LineController, LineElement, LinearScale, PointElement, Tooltip);

export interface Point {
  x: number;
  y: number;
}
export type Series = ChartDataset<"line", Point[]>;
export type LineChart = Chart<"line", Point[]>;

export function lineChart(canvas: HTMLCanvasElement, signal: AbortSignal): LineChart {
  Chart.defaults.font.family = getComputedStyle(document.body).fontFamily;
  const chart = new Chart<"line", Point[]>(canvas, { type: "line", data: { datasets: [] }, options: BASE });
  signal.addEventListener("abort", () => chart.destroy());
  return chart;
}

export const BASE: ChartOptions<"line"> = {
  animation: false,
  maintainAspectRatio: false,
  parsing: false,
  elements: { point: { radius: 0 }, line: { borderJoinStyle: "round", borderWidth: 2 } },
};

export function axis(title: string, maxTicksLimit: number) {
  return {
    type: "linear" as const,
    title: { display: title !== "", text: title, color: colour("muted") },
    grid: { color: colour("grid"), drawBorder: false, drawTicks: false },
    ticks: { color: colour("muted"), maxTicksLimit, padding: 8, maxRotation: 0, includeBounds: false },
  };
}

/** At most about `most` items, evenly spread, with the first and the last among them. */
export function thin<Item>(items: Item[], most: number): Item[] {
  const stride = Math.ceil(items.length / most);
  return items.filter((_, index) => index % stride === 0 || index === items.length - 1);
}
