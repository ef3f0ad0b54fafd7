// relief.ts: a picture of the terrain: shaded as if lit from the north-west, with contour lines.
import type { Terrain } from "../types";

const MAX_SIDE = 1024;
const CONTOURS = 10;

/** Light and shade with transparency, to lay over the ground. Its first row is the terrain's. */
export function paintRelief({ columns, rows, cell_m, z_m }: Terrain, isDark: boolean): HTMLCanvasElement {
  const zoom = Math.max(1, Math.floor(MAX_SIDE / Math.max(columns, rows)));
  const width = Math.max((columns - 1) * zoom, 1);
  const height = Math.max((rows - 1) * zoom, 1);
  const sample = (column: number, row: number) =>
    z_m[Math.min(row, rows - 1) * columns + Math.min(column, columns - 1)];
  const heightAt = (x: number, y: number) => {
    const column = Math.floor(x / zoom);
    const row = Math.floor(y / zoom);
    const across = x / zoom - column;
    const along = (r: number) => sample(column, r) + across * (sample(column + 1, r) - sample(column, r));
    return along(row) + (y / zoom - row) * (along(row + 1) - along(row));
  };
  const low = z_m.reduce((a, b) => Math.min(a, b));
  const range = z_m.reduce((a, b) => Math.max(a, b)) - low || 1;
  const band = (z: number) => Math.floor((CONTOURS * (z - low)) / range - 0.5);
  const reach = Math.ceil(zoom / 2); // Slopes over a whole cell hide the grid's facets.

  const image = new ImageData(width, height);
  for (let y = 0, at = 0; y < height; y++) {
    for (let x = 0; x < width; x++, at += 4) {
      const z = heightAt(x, y);
      const east = (heightAt(x + reach, y) - heightAt(Math.max(x - reach, 0), y)) / cell_m[0];
      const north = (heightAt(x, y + reach) - heightAt(x, Math.max(y - reach, 0))) / cell_m[1];
      const isContour = band(z) !== band(heightAt(x + 1, y)) || band(z) !== band(heightAt(x, y + 1));
      const light = isContour ? (isDark ? 0.5 : -0.7) : Math.tanh(2.5 * (east - north));
      image.data.fill(light > 0 ? 255 : 0, at, at + 3);
      image.data[at + 3] = Math.abs(light) * (light > 0 === isDark ? 48 : 150);
    }
  }
  const canvas = Object.assign(document.createElement("canvas"), { width, height });
  canvas.getContext("2d")?.putImageData(image, 0, 0);
  return canvas;
}
