// Draws the floor once for each view, and the robots on it at every frame.

const TRAIL = 1.5; // steps of its past that a robot draws behind it
const MOST_NAMED = 40;
const MOST_TRAILED = 300;

class Stage {
  constructor(canvas, data) {
    Object.assign(this, { canvas, data, scene: data.scene, zoom: 1, pan: [0, 0] });
    this.floor = document.createElement("canvas");
  }

  /** Fit the view to the element and the colour scheme, and draw the floor again. */
  layout() {
    const style = getComputedStyle(this.canvas);
    const names = ["card", "ground", "wall", "line", "ink", "faint", "accent", "open", "bad", "robot-lift"];
    this.theme = Object.fromEntries(names.map((n) => [n, style.getPropertyValue(`--${n}`).trim()]));
    this.font = style.fontFamily;
    this.colours = this.data.robots.map((robot) => lift(robot.colour, this.theme["robot-lift"]));
    const { low, high } = this.scene;
    [this.width, this.height] = [this.canvas.clientWidth || 1, this.canvas.clientHeight || 1];
    const fit = Math.min((this.width - 20) / (high[0] - low[0]), (this.height - 20) / (high[1] - low[1]));
    this.scale = Math.max(fit, 1e-9) * this.zoom;
    this.centre = [0, 1].map((axis) => (low[axis] + high[axis]) / 2 + this.pan[axis]);
    for (const canvas of [this.canvas, this.floor]) {
      canvas.width = Math.ceil(this.width * devicePixelRatio);
      canvas.height = Math.ceil(this.height * devicePixelRatio);
      canvas.getContext("2d").scale(devicePixelRatio, devicePixelRatio);
    }
    this.drawFloor(this.floor.getContext("2d"));
  }

  pixel([x, y]) {
    return [
      this.width / 2 + (x - this.centre[0]) * this.scale,
      this.height / 2 - (y - this.centre[1]) * this.scale,
    ];
  }

  point([x, y]) {
    return [
      this.centre[0] + (x - this.width / 2) / this.scale,
      this.centre[1] - (y - this.height / 2) / this.scale,
    ];
  }

  /** Zoom by a factor while the given pixel stays put. */
  magnify(factor, [x, y] = [this.width / 2, this.height / 2]) {
    const zoom = Math.min(60, Math.max(1, this.zoom * factor));
    const shift = 1 - this.zoom / zoom;
    this.zoom = zoom;
    if (zoom === 1) this.pan = [0, 0];
    else this.slide((this.width / 2 - x) * shift, (this.height / 2 - y) * shift);
  }

  slide(dx, dy) {
    this.pan = [this.pan[0] - dx / this.scale, this.pan[1] + dy / this.scale];
  }

  path(lines) {
    const path = new Path2D();
    for (const line of lines) {
      line.forEach((point, k) => (k ? path.lineTo(...this.pixel(point)) : path.moveTo(...this.pixel(point))));
    }
    return path;
  }

  discs(points, radius) {
    const path = new Path2D();
    for (const [x, y] of points.map((point) => this.pixel(point))) {
      path.moveTo(x + radius, y);
      path.arc(x, y, radius, 0, 2 * Math.PI);
    }
    return path;
  }

  drawFloor(pen) {
    const { scene, theme } = this;
    const unit = scene.unit * this.scale;
    pen.save();
    pen.clip(this.path(scene.ground));
    fill(pen, this.path(scene.ground), theme.ground);
    if (scene.nodes.length) {
      const alpha = Math.min(0.6, Math.max(0.05, 60 / scene.lines.length));
      for (const line of scene.lines) stroke(pen, this.path([line]), theme.faint, 1, alpha);
    } else if (unit >= 8) {
      stroke(pen, this.path(scene.lines), theme.line, 1);
    }
    scene.patches.forEach((patch, k) => {
      fill(pen, this.path(patch.polygons), patch.colour, 0.2);
      stroke(pen, this.path(patch.borders), patch.colour, 1.5);
      fill(pen, this.discs(patch.nodes, unit * (0.34 - 0.04 * (k % 4))), patch.colour, 0.4);
    });
    fill(pen, this.path(scene.walls), theme.wall);
    fill(pen, this.path(scene.arrows), theme.faint);
    fill(pen, this.discs(scene.nodes, Math.max(1.5, unit * 0.05)), theme.faint);
    pen.restore();
    this.drawLabels(pen);
  }

  drawLabels(pen) {
    Object.assign(pen, { font: `600 11px ${this.font}`, textBaseline: "middle" });
    const taken = [];
    for (const [patch, label] of this.scene.patches.flatMap((p) => p.labels.map((at) => [p, at]))) {
      const width = Math.min(140, pen.measureText(patch.name).width) + 10;
      let [x, y] = this.pixel(label);
      x -= width / 2;
      while (taken.some(([a, b, w]) => x < a + w && a < x + width && Math.abs(y - b) < 17)) y += 17;
      taken.push([x, y, width]);
      const pill = new Path2D();
      pill.roundRect(x, y - 8, width, 16, 5);
      fill(pen, pill, patch.colour);
      pen.fillStyle = "#fff";
      pen.fillText(patch.name, x + 5, y + 0.5, 140);
    }
  }

  draw(playback, step, chosen) {
    const pen = this.canvas.getContext("2d");
    const { robots } = this.data;
    pen.clearRect(0, 0, this.width, this.height);
    pen.drawImage(this.floor, 0, 0, this.floor.width / devicePixelRatio, this.floor.height / devicePixelRatio);
    if (chosen >= 0) stroke(pen, this.path([this.route(chosen)]), this.theme.accent, 2.5, 0.8);
    if (robots.length <= MOST_TRAILED) {
      const past = [6, 5, 4, 3, 2, 1, 0].map((k) => Math.max(0, step - (TRAIL * k) / 6));
      robots.forEach((_, n) => {
        const trail = this.path([past.map((time) => playback.pose(n, time))]);
        stroke(pen, trail, this.colours[n], this.radius(n) * 0.45, 0.25);
      });
    }
    const lags = playback.lags(step);
    this.poses = robots.map((_, n) => playback.pose(n, step));
    for (const n of this.touching()) {
      fill(pen, this.discs([this.poses[n]], this.radius(n) * 1.5 + 4), this.theme.bad, 0.7);
    }
    this.poses.forEach((pose, n) => this.drawRobot(pen, n, pose, lags[n], n === chosen));
  }

  /** The robots whose discs overlap another's. */
  touching() {
    const { robots, showsContacts } = this.data;
    const overlap = (a, b) => {
      const [dx, dy] = [this.poses[a][0] - this.poses[b][0], this.poses[a][1] - this.poses[b][1]];
      return a !== b && dx * dx + dy * dy <= (robots[a].radius + robots[b].radius) ** 2;
    };
    return showsContacts ? [...robots.keys()].filter((a) => robots.some((_, b) => overlap(a, b))) : [];
  }

  drawRobot(pen, n, pose, lag, chosen) {
    const [[x, y], radius, { theme }] = [this.pixel(pose), this.radius(n), this];
    if (lag) fill(pen, this.discs([pose], radius * 1.25 + 2), theme.open, 0.55);
    const body = this.discs([pose], radius);
    stroke(pen, body, theme.card, 2);
    fill(pen, body, chosen ? theme.accent : this.colours[n]);
    if (radius >= 5) {
      const dart = new Path2D();
      for (const [length, angle] of [[0.7, 0], [0.6, 2.3], [0.15, Math.PI], [0.6, -2.3]]) {
        const heading = pose[2] + angle;
        dart.lineTo(x + length * radius * Math.cos(heading), y - length * radius * Math.sin(heading));
      }
      fill(pen, dart, theme.card);
    }
    if (chosen || (radius >= 6 && (this.poses.length <= MOST_NAMED || this.zoom > 2))) {
      Object.assign(pen, { font: `11px ${this.font}`, textAlign: "center", fillStyle: theme.ink });
      pen.fillText(this.data.robots[n].name + (lag ? ` −${lag}` : ""), x, y + radius + 14);
    }
  }

  radius(n) {
    return Math.max(3, this.data.robots[n].radius * this.scale);
  }

  /** A robot's planned waypoints, with the loop closed. */
  route(n) {
    const { points, firstSlots, lengths, loopStarts } = this.data.plan;
    const indices = [...Array(lengths[n]).keys(), loopStarts[n]];
    return indices.map((k) => points.slice(2 * (firstSlots[n] + k), 2 * (firstSlots[n] + k) + 2));
  }

  /** The robot under a pixel, or -1. */
  robotAt(x, y) {
    return this.poses.findLastIndex((pose, n) => {
      const [px, py] = this.pixel(pose);
      return Math.hypot(px - x, py - y) <= this.radius(n) + 4;
    });
  }
}

function fill(pen, path, colour, alpha = 1) {
  Object.assign(pen, { fillStyle: colour, globalAlpha: alpha }).fill(path);
  pen.globalAlpha = 1;
}

function stroke(pen, path, colour, width, alpha = 1) {
  Object.assign(pen, { strokeStyle: colour, lineWidth: width, globalAlpha: alpha });
  Object.assign(pen, { lineCap: "round", lineJoin: "round" }).stroke(path);
  pen.globalAlpha = 1;
}

/** Move a #rrggbb colour towards white, so that it shows on a dark floor. */
function lift(colour, amount) {
  const channels = [1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16));
  return `rgb(${channels.map((channel) => Math.round(channel + (255 - channel) * amount))})`;
}
