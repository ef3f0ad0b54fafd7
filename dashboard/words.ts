// words.ts: numbers and identifiers, as a person reads them.
import type { Score } from "./types";

const NOTHING = "–";
const whole = new Intl.NumberFormat("en", { maximumFractionDigits: 0 });
const brief = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 3 });

export const count = (value: number): string => whole.format(value);
export const compact = (value: number): string => brief.format(value);
export const plural = (value: number, noun: string): string => `${count(value)} ${noun}${value === 1 ? "" : "s"}`;
export const spaced = (identifier: string): string => identifier.replaceAll("_", " ");
export const sentence = (text: string): string => `${text.charAt(0).toUpperCase()}${text.slice(1)}.`;

export function decimal(value: number | null | undefined, digits: number): string {
  return value?.toFixed(digits) ?? NOTHING;
}

export function fitness(score: Score | null): string {
  const error = typeof score?.stderr === "number" ? ` ±\u00a0${score.stderr.toFixed(3)}` : "";
  return decimal(score?.fitness, 3) + error;
}

export function duration(seconds: number): string {
  if (seconds < 9.95) return `${seconds.toFixed(1)} s`;
  const total = Math.round(seconds);
  if (total < 60) return `${total} s`;
  if (total < 3600) return `${Math.floor(total / 60)} min ${total % 60} s`;
  return `${Math.floor(total / 3600)} h ${Math.floor(total / 60) % 60} min`;
}

export const PHYSICS = { ode: "ODE", kinematic: "kinematic", external: "external" };
