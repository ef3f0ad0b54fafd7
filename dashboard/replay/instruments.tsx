// instruments.tsx: the controller at work: each input on its membership sets, and the rules that fire.
import { h, patch } from "../dom";
import { SETS, hueOf, ruleAt } from "../parts/heat-maps";
import type { Input, Rules, Table, Vehicle } from "../types";
import { spaced } from "../words";
import { memberships, reading } from "./trace";

const WIDTH = 140;
const HEIGHT = 40;

/** Shows one frame of a vehicle's run. */
type Dial = { element: HTMLElement; show: (vehicle: Vehicle, frame: number) => void };

function worded(name: string, value: number): string {
  if (name.endsWith("angle"))
    return `${Math.abs(value).toFixed(2)} rad ${Math.abs(value) < 0.005 ? "ahead" : value < 0 ? "right" : "left"}`;
  return `${value.toFixed(1)} ${name === "speed" ? "m/s" : name.endsWith("time") ? "s" : "m"}`;
}

function inputDial(name: string, input: Input): Dial {
  const { falls, triangle, rises } = input;
  const end = 1.25 * Math.max(falls[1], triangle[2], rises[1]);
  const x = (value: number) => (WIDTH * Math.min(Math.max(value, 0), end)) / end;
  const corners = [
    [
      [0, 0],
      [0, 1],
      [falls[0], 1],
      [falls[1], 0],
    ],
    [
      [triangle[0], 0],
      [triangle[1], 1],
      [triangle[2], 0],
    ],
    [
      [rises[0], 0],
      [rises[1], 1],
      [end, 1],
      [end, 0],
    ],
  ];
  const sets = corners.map((set) => (
    <polygon points={set.map(([at, degree]) => `${x(at)},${HEIGHT * (1 - degree)}`).join(" ")} />
  ));
  const dots = SETS.map(() => <circle r="2.8" />);
  const needle = (
    <g class="needle">
      <line y1="-2" y2={HEIGHT + 2} />
      {dots}
    </g>
  );
  const names = input.sets.map((set) => <span>{spaced(set)}</span>);
  const readout = <span class="readout" />;
  const element = (
    <figure class="dial" data-input={name}>
      <figcaption>
        {spaced(name)}
        {readout}
      </figcaption>
      <svg viewBox={`-3 -4 ${WIDTH + 6} ${HEIGHT + 7}`} aria-hidden>
        {sets}
        {needle}
      </svg>
      <div class="sets">{names}</div>
    </figure>
  );
  const show = (vehicle: Vehicle, frame: number) => {
    const value = reading(vehicle, name, frame);
    element.classList.toggle("idle", value === null);
    patch(readout, value === null ? "none sensed" : worded(name, value));
    needle.setAttribute("transform", `translate(${x(Math.abs(value ?? 0))})`);
    (value === null ? [0, 0, 0] : memberships(input, value)).forEach((degree, set) => {
      for (const part of [sets[set], names[set], dots[set]]) part.style.setProperty("--degree", `${degree}`);
      dots[set].setAttribute("cy", `${HEIGHT * (1 - degree)}`);
    });
  };
  return { element, show };
}

function firingDial(rules: Rules, table: Table, index: number): Dial {
  const rows = rules.inputs[table.rows];
  const columns = rules.inputs[table.columns];
  const places = SETS.flatMap((row) => SETS.map((column) => ({ row, column })));
  const levels = places.map(({ row, column }) =>
    spaced(table.levels[Number(rules.chromosome[ruleAt(index, row, column)])]),
  );
  const cells = places.map(({ row, column }, rule) => (
    <i
      title={`If ${spaced(table.rows)} is ${rows.sets[row]} and ${spaced(table.columns)} is ${columns.sets[column]}: ${levels[rule]}`}
    />
  ));
  const readout = <span class="readout" />;
  const element = (
    <figure class={`dial firing ${hueOf(table)}`} data-table={table.name}>
      <figcaption>
        {spaced(table.name)}
        {readout}
      </figcaption>
      <div class="cells">{cells}</div>
    </figure>
  );
  const show = (vehicle: Vehicle, frame: number) => {
    const down = reading(vehicle, table.rows, frame);
    const across = reading(vehicle, table.columns, frame);
    const hasCause = !table.effect.endsWith("obstacle") || reading(vehicle, "obstacle_distance", frame) !== null;
    const acts = hasCause && down !== null && across !== null;
    const strengths = places.map(({ row, column }) =>
      acts ? Math.min(memberships(rows, down)[row], memberships(columns, across)[column]) : 0,
    );
    element.classList.toggle("idle", !acts);
    patch(readout, acts ? `mostly ${levels[strengths.indexOf(Math.max(...strengths))]}` : "at rest");
    strengths.forEach((strength, rule) => {
      cells[rule].style.setProperty("--heat", `${strength}`);
      cells[rule].className = strength > 0.55 ? "hot" : "";
      patch(cells[rule], strength >= 0.005 && strength.toFixed(2));
    });
  };
  return { element, show };
}

export function instruments(rules: Rules): Dial {
  const inputs = Object.entries(rules.inputs).map(([name, input]) => inputDial(name, input));
  const tables = rules.tables.map((table, index) => firingDial(rules, table, index));
  return {
    element: (
      <div class="instruments">
        <h3>Inputs</h3>
        <div class="dials">{inputs.map((dial) => dial.element)}</div>
        <h3>Rules firing</h3>
        <div class="dials">{tables.map((dial) => dial.element)}</div>
      </div>
    ),
    show: (vehicle, frame) => [...inputs, ...tables].forEach((dial) => dial.show(vehicle, frame)),
  };
}
