// Puts the page together, and handles its controls and keys.

class Viewer {
  constructor(data) {
    Object.assign(this, { data, step: data.moment, playing: false, chosen: -1 });
    this.delays = data.robots.map(() => 0);
    this.canDelay = data.kind === "plan" && data.tau > 0;
    this.stage = new Stage(document.querySelector("#stage canvas"), data);
    const seek = (step) => this.seek(step);
    this.gauges = data.gauges.map((gauge) => new GaugeRow(gauge, seek));
    this.clauses = data.clauses.map((clause) => new ClauseRow(clause, seek, data));
    this.fillPage();
    this.bindControls();
    this.bindStage();
    this.stage.layout();
    this.setDelays(this.delays);
  }

  fillPage() {
    const { data } = this;
    byId("headline").textContent = data.headline;
    byId("headline").dataset.state = data.outcome;
    byId("summary").textContent = data.summary;
    for (const notice of data.notices) byId("notices").append(element("li", "", notice));
    for (const row of this.gauges) byId("gauges").append(row.node);
    for (const row of this.clauses) byId("clauses").append(row.node);
    data.robots.forEach((robot, n) => byId("robot").append(new Option(robot.name, n)));
    byId("transport").hidden = byId("keys").hidden = data.kind === "mission";
    byId("delays").hidden = byId("delay-keys").hidden = !this.canDelay;
    byId("delay").max = data.tau;
    if (data.duration > 150) byId("speed").value = 10;
  }

  bindControls() {
    byId("play").onclick = () => this.play(!this.playing);
    byId("scrub").oninput = (event) => this.seek(Number(event.target.value));
    byId("robot").onchange = (event) => this.choose(Number(event.target.value));
    byId("delay").oninput = (event) => this.delayChosen(Number(event.target.value));
    byId("shuffle").onclick = () => this.shuffle();
    byId("reset").onclick = () => this.setDelays(this.delays.map(() => 0));
    document.onkeydown = (event) => this.press(event);
  }

  bindStage() {
    const { canvas } = this.stage;
    let dragged = 0;
    canvas.onpointerdown = () => (dragged = 0);
    canvas.onpointermove = (event) => {
      const [x, y] = this.stage.point([event.offsetX, event.offsetY]);
      byId("pointer").textContent = `x ${x.toFixed(2)}, y ${y.toFixed(2)}`;
      if (event.buttons !== 1) return;
      dragged += Math.hypot(event.movementX, event.movementY);
      this.stage.slide(event.movementX, event.movementY);
      this.redraw();
    };
    canvas.onpointerleave = () => (byId("pointer").textContent = "");
    canvas.onclick = (event) => {
      if (dragged < 4) this.choose(this.stage.robotAt(event.offsetX, event.offsetY));
    };
    canvas.onwheel = (event) => {
      event.preventDefault();
      this.zoom(event.deltaY < 0 ? 1.2 : 1 / 1.2, [event.offsetX, event.offsetY]);
    };
    new ResizeObserver(() => this.redraw()).observe(canvas);
    matchMedia("(prefers-color-scheme: dark)").onchange = () => this.redraw();
  }

  press(event) {
    const { target, key } = event;
    const own = target.matches("select")
      || (target.matches("button") && key === " ")
      || (target.id === "delay" && key.length > 1);
    if (own || event.ctrlKey || event.metaKey || event.altKey) return;
    const stride = event.shiftKey ? 10 : 1;
    const robots = this.delays.length;
    const action = {
      " ": () => this.play(!this.playing),
      arrowleft: () => this.seek(Math.ceil(this.step) - stride),
      arrowright: () => this.seek(Math.floor(this.step) + stride),
      home: () => this.seek(0),
      end: () => this.seek(Infinity),
      n: () => this.choose((this.chosen + 1) % robots),
      p: () => this.choose((this.chosen > 0 ? this.chosen : robots) - 1),
      escape: () => this.choose(-1),
      "+": () => this.zoom(1.5),
      "=": () => this.zoom(1.5),
      "-": () => this.zoom(1 / 1.5),
      0: () => this.zoom(0),
      ...(this.canDelay && {
        d: () => this.delayChosen((this.delays[Math.max(0, this.chosen)] + 1) % (this.data.tau + 1)),
        s: () => this.shuffle(),
        r: () => byId("reset").click(),
      }),
    }[key.toLowerCase()];
    if (!action) return;
    event.preventDefault();
    action();
  }

  play(playing) {
    this.playing = playing && this.playback.duration > 0;
    byId("play").textContent = this.playing ? "Pause" : "Play";
    cancelAnimationFrame(this.request);
    if (!this.playing) return;
    if (this.step >= this.playback.duration) this.step = 0;
    let before = performance.now();
    const frame = (now) => {
      const seconds = Math.min(0.2, Math.max(0, (now - before) / 1000));
      before = now;
      this.request = requestAnimationFrame(frame);
      this.step = Math.min(this.playback.duration, this.step + seconds * byId("speed").value);
      if (this.step === this.playback.duration) this.play(false);
      this.show();
    };
    this.request = requestAnimationFrame(frame);
  }

  seek(step) {
    this.play(false);
    this.step = Math.min(this.playback.duration, Math.max(0, step));
    this.show();
  }

  /** Zoom about a pixel, or else about the chosen robot. */
  zoom(factor, pixel) {
    const robot = this.stage.poses[this.chosen];
    this.stage.magnify(factor, pixel ?? (robot && this.stage.pixel(robot)));
    this.redraw();
  }

  choose(n) {
    this.chosen = byId("robot").value = n;
    const shown = Math.max(0, n);
    const late = this.delays.filter((delay) => delay > 0).length;
    byId("delay-label").textContent = `Delay ${this.data.robots[shown].name}`;
    byId("delay").value = this.delays[shown];
    byId("delay-value").textContent =
      `${this.delays[shown]} of tau ${this.data.tau}` + (late ? ` · ${late} delayed` : "");
    this.show();
  }

  delayChosen(steps) {
    this.chosen = Math.max(0, this.chosen);
    this.setDelays(this.delays.map((delay, n) => (n === this.chosen ? steps : delay)));
  }

  shuffle() {
    this.setDelays(this.delays.map(() => Math.floor(Math.random() * (this.data.tau + 1))));
  }

  setDelays(delays) {
    this.delays = delays;
    this.playback = this.data.run ? new RunPlayback(this.data) : new PlanPlayback(this.data, delays);
    const { counts, states, duration } = this.playback;
    this.gauges.forEach((row, g) => row.plot(counts[g], duration));
    this.clauses.forEach((row, c) => row.plot(states[c], duration));
    byId("scrub").max = duration;
    this.step = Math.min(this.step, duration);
    this.choose(this.chosen);
  }

  redraw() {
    this.stage.layout();
    this.show();
  }

  show() {
    const { step, data } = this;
    const seconds = data.stepDuration ? ` · ${Math.round(step * data.stepDuration)} s` : "";
    const clock = `step ${Math.round(step)} of ${Math.round(this.playback.duration)}${seconds}`;
    setText(byId("clock"), clock);
    byId("scrub").value = step;
    byId("scrub").ariaValueText = clock;
    this.stage.draw(this.playback, step, this.chosen);
    for (const row of [...this.gauges, ...this.clauses]) row.show(step);
  }
}

const viewer = new Viewer(JSON.parse(byId("data").textContent));
