// The fleet over time, in steps. Both kinds of playback offer duration, pose(robot, step), and
// counts and states: for each gauge and clause, a list of [step, ...value] where it changes.

const TURN = 0.3; // the part of a step in which a drawn robot turns

/** The index of the last of these ascending items that is not after the step, or else 0. */
function lastAt(items, step, timeOf) {
  let [low, high] = [0, items.length - 1];
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (timeOf(items[middle]) <= step) low = middle;
    else high = middle - 1;
  }
  return low;
}

const valueAt = (changes, step) => changes[lastAt(changes, step, (change) => change[0])].slice(1);

/** A robot's counter changes half-way through a step, as its centre enters the next cell. */
function changesOf(values) {
  const changes = [];
  values.forEach((value, tick) => {
    if (tick === 0 || String(value) !== String(values[tick - 1])) {
      changes.push([Math.max(0, tick - 0.5)].concat(value));
    }
  });
  return changes;
}

/** A plan, or a counterexample, with each robot held back at the start by its delay. */
class PlanPlayback {
  constructor(data, delays) {
    this.plan = data.plan;
    this.delays = delays;
    const longest = delays.reduce((a, b) => Math.max(a, b));
    this.duration = data.duration + longest;
    const lapStart = this.plan.lapStart + longest;
    const ticks = lapStart + this.plan.lap;
    const slots = Array.from({ length: ticks }, (_, tick) =>
      Int32Array.from(delays, (_, n) => this.slot(n, this.counter(n, tick))));
    const waypoints = this.plan.headings.length;
    const execution = { ticks, lapStart, slots, waypoints, repeats: this.plan.repeats };
    const unroll = (values) => Array.from({ length: this.duration + 1 }, (_, tick) =>
      values[tick < ticks ? tick : lapStart + ((tick - lapStart) % this.plan.lap)]);
    const hold = (values) => values.slice(0, this.duration + 1);
    this.counts = data.gauges.map((gauge, g) =>
      changesOf(unroll(tally(this.plan.gauges[g], gauge.robots, execution))));
    this.states = data.clauses.map((clause, c) =>
      changesOf(hold(clauseStates(this.plan.clauses[c], clause.verdict, execution))));
  }

  counter(n, tick) {
    const { counters, loop_start: start, advance } = this.plan.execution;
    const own = Math.max(0, tick - this.delays[n]);
    if (own < start) return counters[own][n];
    const cycle = counters.length - start;
    return counters[start + ((own - start) % cycle)][n] + Math.floor((own - start) / cycle) * advance;
  }

  slot(n, counter) {
    const [length, start] = [this.plan.lengths[n], this.plan.loopStarts[n]];
    const index = counter < length ? counter : start + ((counter - start) % (length - start));
    return this.plan.firstSlots[n] + index;
  }

  pose(n, step) {
    const { points, headings } = this.plan;
    const [tick, part] = [Math.floor(step), step % 1];
    const [before, here, there] = [-1, 0, 1].map((k) => this.slot(n, this.counter(n, tick + k)));
    const mix = (axis) => points[2 * here + axis] * (1 - part) + points[2 * there + axis] * part;
    const change = headings[here] - headings[before];
    const turn = Math.atan2(Math.sin(change), Math.cos(change));
    return [mix(0), mix(1), headings[here] - turn * Math.max(0, 1 - part / TURN)];
  }

  /** How many steps each robot is behind the foremost. */
  lags(step) {
    const counters = this.delays.map((_, n) => this.counter(n, Math.round(step)));
    const lead = counters.reduce((a, b) => Math.max(a, b));
    return counters.map((counter) => lead - counter);
  }
}

/** A recorded run, with the states that the monitor gave. */
class RunPlayback {
  constructor(data) {
    Object.assign(this, data.run);
    this.duration = data.duration;
    this.robots = data.robots.length;
  }

  pose(n, step) {
    const here = lastAt(this.steps, step, (time) => time);
    const there = Math.min(here + 1, this.steps.length - 1);
    const part = Math.max(0, step - this.steps[here]) / (this.steps[there] - this.steps[here] || 1);
    const at = (sample, axis) => this.poses[3 * (sample * this.robots + n) + axis];
    return [0, 1, 2].map((axis) => at(here, axis) * (1 - part) + at(there, axis) * part);
  }

  lags() {
    return [];
  }
}
