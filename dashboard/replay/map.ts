// map.ts: draws a run from above. Inside it, the canvas measures in metres, with y upwards.
import { colour, isDark, translucent } from "../theme";
import type { Shape, Trace, Vehicle } from "../types";
import type { Area } from "./camera";
import { paintRelief } from "./relief";
import { type Moment, bodiesAt, momentAt, reading, risesOf } from "./trace";

const MIN_VEHICLE_PX = 15; // From far above, a vehicle is drawn larger than life.
const TURN = 2 * Math.PI;
const INKS = [
  "ground",
  "beyond",
  "ground-grid",
  "obstacle",
  "post",
  "text",
  "muted",
  "surface",
  "collision",
  "accent",
  "baseline",
] as const;

type Inks = Record<(typeof INKS)[number], string>;

/** What a vehicle's run holds at no particular moment. */
interface Journey {
  vehicle: Vehicle;
  path: Path2D;
  collisions: number[];
  /** The frames at which it gets a new waypoint. */
  waypoints: number[];
}

function journeyOf(vehicle: Vehicle): Journey {
  const { x_m, y_m, waypoint_x_m: xs, waypoint_y_m: ys, collisions } = vehicle.channels;
  const path = new Path2D();
  x_m.forEach((x, frame) => path.lineTo(x, y_m[frame]));
  const waypoints = xs.flatMap((x, frame) => (x !== xs[frame - 1] || ys[frame] !== ys[frame - 1] ? [frame] : []));
  return { vehicle, path, collisions: risesOf(collisions), waypoints };
}

/** 1, 2 or 5 times a power of ten, and at least `least`. */
function roundLength(least: number): number {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * ([1, 2, 5].find((step) => step * power >= least) ?? 10);
}

export class RunMap {
  readonly canvas = document.createElement("canvas");
  private readonly pen = this.canvas.getContext("2d") as CanvasRenderingContext2D;
  private readonly journeys: Journey[];
  private inks = {} as Inks;
  private relief?: HTMLCanvasElement;
  /** One pixel, in metres. */
  private px = 1;
  private seen: Area = { x: 0, y: 0, width: 0, height: 0 };

  constructor(
    private readonly trace: Trace,
    private readonly ink: "accent" | "baseline",
  ) {
    this.journeys = trace.vehicles.map(journeyOf);
    this.restyle();
  }

  restyle(): void {
    const { terrain } = this.trace.scene;
    this.inks = Object.fromEntries(INKS.map((name) => [name, colour(name)])) as Inks;
    this.relief = terrain ? paintRelief(terrain, isDark()) : undefined;
  }

  /** `chosen` is the vehicle whose senses and waypoints are shown. */
  draw(timeS: number, area: Area, chosen: number): void {
    const { canvas, pen } = this;
    const { clientWidth: width, clientHeight: height } = canvas;
    if (width === 0 || height === 0) return;
    const density = devicePixelRatio;
    if (canvas.width !== Math.round(width * density) || canvas.height !== Math.round(height * density)) {
      canvas.width = Math.round(width * density);
      canvas.height = Math.round(height * density);
    }
    const px = (this.px = Math.max(area.width / width, area.height / height));
    this.seen = { ...area, width: width * px, height: height * px };
    pen.setTransform(
      density / px,
      0,
      0,
      -density / px,
      density * (width / 2 - area.x / px),
      density * (height / 2 + area.y / px),
    );
    pen.lineJoin = pen.lineCap = "round";

    const moment = momentAt(this.trace, timeS);
    const gridM = roundLength(44 * px);
    this.drawGround(gridM);
    this.drawObstacles(timeS);
    this.journeys.forEach((journey, index) => this.drawTrail(journey, moment, index === chosen));
    this.drawWaypoints(this.journeys[chosen], moment);
    this.drawSenses(this.journeys[chosen].vehicle, moment);
    this.journeys.forEach((journey, index) => this.drawVehicle(journey, moment, index === chosen));

    pen.setTransform(density, 0, 0, density, 0, 0);
    this.drawScale(gridM, height);
  }

  private stroke(ink: string, widthPx: number, dashPx: number[] = [], path?: Path2D): void {
    const { pen, px } = this;
    pen.strokeStyle = ink;
    pen.lineWidth = widthPx * px;
    pen.setLineDash(dashPx.map((length) => length * px));
    if (path) pen.stroke(path);
    else pen.stroke();
  }

  private fill(ink: string): void {
    this.pen.fillStyle = ink;
    this.pen.fill();
  }

  private line(x: number, y: number, toX: number, toY: number): void {
    this.pen.moveTo(x, y);
    this.pen.lineTo(toX, toY);
  }

  private disc(x: number, y: number, radius: number): void {
    this.pen.beginPath();
    this.pen.arc(x, y, radius, 0, TURN);
  }

  /** Adds to the path a box grown by a radius. */
  private outline([x, y, angle, halfLength, halfWidth, radius]: Shape, zoom = 1): void {
    const { pen } = this;
    pen.save();
    pen.translate(x, y);
    pen.rotate(angle);
    pen.scale(zoom, zoom);
    pen.roundRect(
      -halfLength - radius,
      -halfWidth - radius,
      2 * (halfLength + radius),
      2 * (halfWidth + radius),
      radius,
    );
    pen.restore();
  }

  private drawGround(gridM: number): void {
    const { pen, seen, inks } = this;
    const { origin_m, size_m, terrain } = this.trace.scene;
    const left = seen.x - seen.width / 2;
    const bottom = seen.y - seen.height / 2;
    pen.fillStyle = inks.beyond;
    pen.fillRect(left, bottom, seen.width, seen.height);
    pen.fillStyle = inks.ground;
    pen.fillRect(origin_m[0], origin_m[1], size_m[0], size_m[1]);
    if (terrain && this.relief) {
      const { corner_m, cell_m, columns, rows } = terrain;
      pen.drawImage(this.relief, corner_m[0], corner_m[1], (columns - 1) * cell_m[0], (rows - 1) * cell_m[1]);
    }
    pen.beginPath();
    for (let x = Math.ceil(left / gridM) * gridM; x < left + seen.width; x += gridM)
      this.line(x, bottom, x, bottom + seen.height);
    for (let y = Math.ceil(bottom / gridM) * gridM; y < bottom + seen.height; y += gridM)
      this.line(left, y, left + seen.width, y);
    this.stroke(inks["ground-grid"], 1);
  }

  private drawObstacles(timeS: number): void {
    const { shapes, posts, post_moves } = this.trace.scene;
    const moved = new Map(post_moves.filter((move) => move.time_s <= timeS).map((move) => [move.post, move.shape]));
    this.drawShapes(shapes.slice(posts), this.inks.obstacle);
    this.drawShapes(
      shapes.slice(0, posts).filter((_, index) => !moved.has(index)),
      this.inks.post,
    );
    this.drawShapes([...moved.values()], this.inks.collision);
  }

  /** Filled together, so that no seam shows between the boxes that a map is made of. */
  private drawShapes(shapes: Shape[], ink: string): void {
    const { seen } = this;
    this.pen.beginPath();
    for (const shape of shapes) {
      const [x, y, , halfLength, halfWidth, radius] = shape;
      const reach = halfLength + halfWidth + radius;
      const isSeen = Math.abs(x - seen.x) < seen.width / 2 + reach && Math.abs(y - seen.y) < seen.height / 2 + reach;
      if (isSeen) this.outline(shape, Math.max(1, (1.5 * this.px) / reach));
    }
    this.fill(ink);
  }

  private drawTrail({ vehicle, path, collisions }: Journey, moment: Moment, isChosen: boolean): void {
    const { pen, px } = this;
    const { x_m, y_m } = vehicle.channels;
    const ink = this.inks[this.ink];
    if (isChosen) this.stroke(translucent(ink, 0.25), 1.5, [], path);
    pen.beginPath();
    for (let frame = 0; frame <= moment.frame; frame++) pen.lineTo(x_m[frame], y_m[frame]);
    this.stroke(isChosen ? ink : translucent(ink, 0.3), isChosen ? 2.5 : 1.25);
    if (isChosen) {
      this.disc(x_m[0], y_m[0], 3.5 * px);
      this.fill(this.inks.surface);
      this.stroke(ink, 2);
    }
    const arm = (isChosen ? 4.5 : 2.5) * px;
    pen.beginPath();
    for (const frame of collisions.filter((each) => each <= moment.frame)) {
      this.line(x_m[frame] - arm, y_m[frame] - arm, x_m[frame] + arm, y_m[frame] + arm);
      this.line(x_m[frame] - arm, y_m[frame] + arm, x_m[frame] + arm, y_m[frame] - arm);
    }
    this.stroke(this.inks.surface, isChosen ? 5.5 : 3);
    this.stroke(this.inks.collision, isChosen ? 2.5 : 1.5);
  }

  /** Those that it has been given so far, numbered; the last is the one that it drives to. */
  private drawWaypoints({ vehicle, waypoints }: Journey, moment: Moment): void {
    const { pen, px, inks } = this;
    const { waypoint_x_m, waypoint_y_m, target_x_m, target_y_m } = vehicle.channels;
    const [[x, y]] = bodiesAt(vehicle, moment);
    pen.beginPath();
    this.line(x, y, target_x_m[moment.frame], target_y_m[moment.frame]);
    this.stroke(inks.muted, 1, [2, 5]);
    const given = waypoints.filter((frame) => frame <= moment.frame);
    given.forEach((frame, index) => {
      const isNext = index === given.length - 1;
      this.disc(waypoint_x_m[frame], waypoint_y_m[frame], Math.max(this.trace.scene.reach_m, 8 * px));
      this.fill(translucent(inks.surface, isNext ? 0.6 : 0.85));
      this.stroke(isNext ? inks.text : inks[this.ink], 1.25, isNext ? [3, 4] : []);
      pen.save();
      pen.translate(waypoint_x_m[frame], waypoint_y_m[frame]);
      pen.scale(px, -px);
      this.write(`${index + 1}`, 0, 4, "center", inks.text);
      pen.restore();
    });
  }

  private drawSenses(vehicle: Vehicle, moment: Moment): void {
    const { pen, px, inks } = this;
    const [[x, y, heading, halfLength, , radius]] = bodiesAt(vehicle, moment);
    const sightM = this.trace.scene.sight_m + halfLength + radius;
    const glow = pen.createRadialGradient(x, y, 0, x, y, sightM);
    glow.addColorStop(0, translucent(inks[this.ink], 0.22));
    glow.addColorStop(1, translucent(inks[this.ink], 0.04));
    pen.beginPath();
    pen.arc(x, y, sightM, heading - TURN / 4, heading + TURN / 4);
    pen.fillStyle = glow;
    pen.fill();

    const obstacleX = reading(vehicle, "obstacle_x_m", moment.frame);
    const obstacleY = reading(vehicle, "obstacle_y_m", moment.frame);
    if (obstacleX !== null && obstacleY !== null) {
      pen.beginPath();
      this.line(x, y, obstacleX, obstacleY);
      this.stroke(inks.text, 1.25);
      this.disc(obstacleX, obstacleY, 3 * px);
      this.fill(inks.text);
    }
  }

  private drawVehicle({ vehicle }: Journey, moment: Moment, isChosen: boolean): void {
    const { pen, inks } = this;
    const bodies = bodiesAt(vehicle, moment);
    const [x, y, heading, halfLength, halfWidth, radius] = bodies[0];
    const zoom = Math.max(1, ((isChosen ? 1 : 0.7) * MIN_VEHICLE_PX * this.px) / (2 * (halfLength + radius)));
    for (const [bodyX, bodyY, ...rest] of bodies) {
      pen.beginPath();
      this.outline([x + zoom * (bodyX - x), y + zoom * (bodyY - y), ...rest], zoom);
      this.stroke(vehicle.channels.in_encounter[moment.frame] ? inks.collision : inks.surface, 3);
      this.fill(translucent(inks[this.ink], isChosen ? 1 : 0.7));
    }
    const size = 0.5 * zoom * (halfWidth + radius);
    const nose = 0.6 * zoom * (halfLength + radius);
    pen.save();
    pen.translate(x, y);
    pen.rotate(heading);
    pen.beginPath();
    this.line(nose - size, size, nose, 0);
    pen.lineTo(nose - size, -size);
    pen.restore();
    this.stroke(inks.surface, 1.5);
  }

  private write(text: string, x: number, y: number, align: CanvasTextAlign, ink: string): void {
    Object.assign(this.pen, { font: "600 11px Inter, system-ui, sans-serif", textAlign: align, fillStyle: ink });
    this.pen.fillText(text, x, y);
  }

  private drawScale(lengthM: number, height: number): void {
    this.write(`${lengthM} m`, 12, height - 18, "left", this.inks.muted);
    this.pen.fillRect(12, height - 13, lengthM / this.px, 2);
  }
}
