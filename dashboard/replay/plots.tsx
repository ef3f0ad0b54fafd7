// plots.tsx: a channel over the whole run, with a cursor that moves without a redraw.
import { h } from "../dom";
import { BASE, type LineChart, type Series, axis, lineChart, thin } from "../parts/charts";
import { colour } from "../theme";
import type { Side } from "../types";
import { lengthOf } from "./trace";

const MAX_POINTS = 900;

/** The last side is the one that matters; one before it is what it is compared with. */
export const inkOf = (index: number, sides: Side[]): "accent" | "baseline" =>
  index === sides.length - 1 ? "accent" : "baseline";

export class TimePlot {
  private readonly canvas = (<canvas role="img" />) as HTMLCanvasElement;
  private readonly cursor = (<div class="cursor" />);
  readonly element: HTMLElement;
  private readonly chart: LineChart;

  constructor(
    title: string,
    private readonly channel: string,
    private readonly factor: number,
    seek: (timeS: number) => void,
    signal: AbortSignal,
  ) {
    const onclick = (event: MouseEvent) => seek(this.chart.scales.x.getValueForPixel(event.offsetX) ?? 0);
    this.canvas.ariaLabel = `${title}, over time`;
    this.element = (
      <figure class="time-plot">
        <h3>{title}</h3>
        <div class="plot" onclick={onclick}>
          {this.canvas}
          {this.cursor}
        </div>
      </figure>
    );
    this.chart = lineChart(this.canvas, signal);
  }

  show(sides: Side[], vehicle: number): void {
    const series = sides.map(({ trace }, index): Series => {
      const values = trace.vehicles[vehicle].channels[this.channel];
      const data = thin(
        trace.time_s.map((x, frame) => ({ x, y: this.factor * values[frame] })),
        MAX_POINTS,
      );
      const ink = inkOf(index, sides);
      return { data, borderColor: colour(ink), borderWidth: ink === "accent" ? 2 : 1.25 };
    });
    const x = axis("", 7);
    const max = Math.max(...sides.map(({ trace }) => lengthOf(trace)));
    this.chart.data.datasets = series.reverse();
    this.chart.options = {
      ...BASE,
      events: [],
      scales: { x: { ...x, min: 0, max, ticks: { ...x.ticks, callback: (timeS) => `${timeS} s` } }, y: axis("", 5) },
    };
    this.chart.update();
  }

  mark(timeS: number): void {
    const { chartArea, scales } = this.chart;
    this.cursor.style.cssText = `top: ${chartArea.top}px; height: ${chartArea.height}px; transform: translateX(${scales.x.getPixelForValue(timeS)}px)`;
  }
}
