// overview.tsx: a job at a glance: its scores, its curve, its best rules, and how they drive.
import { h, patch } from "../dom";
import { jobLink } from "../links";
import { live } from "../live";
import { changesNote, heatMaps } from "../parts/heat-maps";
import { bestLabel, bestOf, scoreTiles } from "../parts/scores";
import { card } from "../parts/widgets";
import { Screen } from "../replay/screen";
import { liveChart } from "./curves";
import type { JobContext } from "./job";

export function overviewTab({ name, status, spec, rules, signal }: JobContext): HTMLElement {
  const screen = new Screen(status(), signal, false);
  const tiles = <div />;
  const links = <span class="buttons" />;
  const rulesTitle = <span />;
  const changes = <span />;
  const tables = <div />;
  const digits = () => bestOf(status())?.chromosome ?? spec.start;
  let shown = { label: "", chromosome: "" };
  let drawn = "";

  function replay(): void {
    shown = { label: bestLabel(status()), chromosome: digits() };
    void screen.show({ drivers: [{ label: "Baseline", chromosome: spec.start }, shown] });
  }

  live.watch(signal, () => {
    const job = status();
    // Rules that change every second would never finish their run, so the reader asks for those.
    const isFirstNews = shown.chromosome === spec.start && digits() !== spec.start;
    if (shown.label !== bestLabel(job) || isFirstNews) replay();
    patch(tiles, scoreTiles(job));
    patch(
      links,
      job.physics !== "external" && [
        <a href={jobLink(name, "replay")}>Look closer</a>,
        shown.chromosome !== digits() && <button onclick={replay}>Drive the latest</button>,
      ],
    );
    patch(rulesTitle, job.champion ? "The champion’s rules" : "The best rules so far");
    if (drawn !== digits()) {
      drawn = digits();
      patch(changes, changesNote(drawn, spec.start));
      patch(tables, heatMaps({ rules, digits: drawn, baseline: spec.start }));
    }
  });
  return (
    <div class="stack">
      {tiles}
      <div class="columns">
        {card("Fitness by runs spent", "± 1 standard error", liveChart(signal, true, () => [status()]).element)}
        {card("On the same seed", links, screen.element)}
      </div>
      {card(rulesTitle, changes, tables)}
    </div>
  );
}
