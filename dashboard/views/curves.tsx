// curves.tsx: a fitness chart that follows some jobs as they train.
import { h, patch } from "../dom";
import { historyOf } from "../history";
import { follow } from "../live";
import { FitnessChart } from "../parts/fitness-chart";
import { failure } from "../parts/widgets";
import type { Status } from "../types";

const EVERY_MS = 400;

export function liveChart(
  signal: AbortSignal,
  isDetailed: boolean,
  jobs: () => Status[],
): { element: HTMLElement; refresh: () => void } {
  const chart = new FitnessChart(signal, isDetailed);
  const trouble = <div />;
  const refresh = follow(signal, EVERY_MS, async () => {
    try {
      const curves = await Promise.all(jobs().map(async (job) => ({ job, history: await historyOf(job, signal) })));
      if (!signal.aborted) chart.show(curves);
      patch(trouble);
    } catch (error) {
      patch(trouble, failure(error));
    }
  });
  return {
    element: (
      <div class="grows">
        {trouble}
        {chart.element}
      </div>
    ),
    refresh,
  };
}
