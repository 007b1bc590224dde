// What each clause does over one execution, which the page works out again when delays change.
// An execution is {ticks, lapStart, repeats, slots}: slots[tick][robot] indexes the waypoints,
// and after the last tick comes lapStart.

const SEVERITY = ["met", "holds", "pending", "violated"];

/** Expand the indices at which a truth value changes into one value per waypoint. */
function unflip(flips, length) {
  const truth = new Uint8Array(length);
  for (let k = 0; k < flips.length; k += 2) truth.fill(1, flips[k], flips[k + 1] ?? length);
  return truth;
}

/** How many of the robots have the truth value, at each tick. */
function tally(flips, robots, execution) {
  const truth = unflip(flips, execution.waypoints);
  return execution.slots.map((slots) => robots.reduce((sum, n) => sum + truth[slots[n]], 0));
}

/** The truth of a formula in normal form at each tick. */
function truthOf(node, execution) {
  const { slots, ticks, lapStart } = execution;
  const after = (tick) => (tick + 1 < ticks ? tick + 1 : lapStart);
  const args = (node.args ?? []).map((arg) => truthOf(arg, execution));
  switch (node.op) {
    case "Const": return slots.map(() => node.value);
    case "AtLeast": return tally(node.flips, node.robots, execution).map((n) => n >= node.m);
    case "And": return slots.map((_, tick) => args.every((arg) => arg[tick]));
    case "Or": return slots.map((_, tick) => args.some((arg) => arg[tick]));
    case "Next": return slots.map((_, tick) => args[0][after(tick)]);
  }
  // Until is the least fixed point and release the greatest; two passes reach either.
  const [left, right] = args;
  const truth = slots.map(() => node.op === "Release");
  for (let k = 2 * ticks - 1; k >= 0; k--) {
    const tick = k % ticks;
    const later = truth[after(tick)];
    truth[tick] = node.op === "Until"
      ? right[tick] || (left[tick] && later)
      : right[tick] && (left[tick] || later);
  }
  return truth;
}

const isConst = (node) => node.op === "Const";

/** The [state, detail] of one conjunct at each tick. */
function statesOf(node, execution) {
  const holds = truthOf(node, execution)[0];
  if (node.op === "Release" && isConst(node.args[0])) return alwaysStates(node.args[1], execution);
  if (node.op === "Until") {
    const [left, right] = node.args.map((arg) => truthOf(arg, execution));
    const end = left.findIndex((fine, tick) => right[tick] || !fine);
    const outcome = [holds ? "met" : "violated", end < 0 ? "never met" : `at step ${end}`];
    const from = end < 0 ? execution.ticks - 1 : end;
    return left.map((_, tick) => (tick < from ? ["pending", ""] : outcome));
  }
  if (node.goal && holds) return visitStates(node, execution);
  return execution.slots.map(() => [holds ? "holds" : "violated", ""]);
}

function alwaysStates(body, execution) {
  const truth = truthOf(body, execution);
  const broken = truth.indexOf(false);
  const recurring = body.op === "Until" && isConst(body.args[0]);
  const goal = recurring ? truthOf(body.args[1], execution) : [];
  let times = 0;
  return truth.map((_, tick) => {
    if (broken >= 0 && tick >= broken) {
      return ["violated", recurring ? "never met again" : `at step ${broken}`];
    }
    if (!recurring) return ["holds", ""];
    if (goal[tick] && !goal[tick - 1]) times++;
    if (goal[tick]) return ["met", "now"];
    return times ? ["holds", `met ${times}×`] : ["pending", ""];
  });
}

/** For a count such as [G F charger, N]: how many robots have been there so far. */
function visitStates(node, execution) {
  const goal = unflip(node.goal, execution.waypoints);
  const visited = new Set();
  return execution.slots.map((slots) => {
    for (const n of node.robots) if (goal[slots[n]]) visited.add(n);
    const detail = `${visited.size} of ${node.m}`;
    return visited.size >= node.m ? ["met", ""] : ["pending", detail];
  });
}

/** The worst state among a clause's conjuncts at each tick. */
function clauseStates(conjuncts, verdict, execution) {
  const parts = conjuncts.map((node) => statesOf(node, execution));
  // If the lap shown is not the true period, the verifier knows better what never happens.
  const doubtful = !execution.repeats && verdict !== "refuted";
  const rank = ([state]) => SEVERITY.indexOf(state);
  return execution.slots.map((_, tick) => {
    const all = parts.map((states) => states[tick]);
    const worst = all.reduce((a, b) => (rank(b) > rank(a) ? b : a), all[0] ?? ["holds", ""]);
    return doubtful && worst[0] === "violated" ? ["pending", ""] : worst;
  });
}
