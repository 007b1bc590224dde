// The counts and the clauses. Users' names reach the page only as text nodes.

const byId = (id) => document.getElementById(id);

function element(tag, className, ...children) {
  const node = Object.assign(document.createElement(tag), { className });
  node.append(...children);
  return node;
}

function svgElement(tag, attributes) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  return node;
}

function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

/** A plot over time with a cursor. A click on it goes to that moment. */
class Chart {
  constructor(seek) {
    this.svg = svgElement("svg", { preserveAspectRatio: "none", "aria-hidden": true });
    this.cursor = element("div", "cursor");
    this.node = element("div", "chart", this.svg, this.cursor);
    this.node.onpointerdown = this.node.onpointermove = (event) => {
      const box = this.node.getBoundingClientRect();
      if (event.buttons === 1) seek(((event.clientX - box.left) / box.width) * this.duration);
    };
  }

  plot(duration, height, shapes) {
    this.duration = duration || 1;
    this.svg.setAttribute("viewBox", `0 0 ${this.duration} ${height}`);
    this.svg.replaceChildren();
    for (const shape of shapes) this.svg.append(shape);
  }

  show(step) {
    this.cursor.style.left = `${(100 * step) / this.duration}%`;
  }
}

class GaugeRow {
  constructor(gauge, seek) {
    Object.assign(this, { gauge, chart: new Chart(seek), count: element("span", "count") });
    const marks = element("span", "marks", gauge.marks.map((mark) => mark.join(" ")).join(", "));
    const name = element("span", "name", gauge.label, marks);
    this.node = element("li", "", name, this.chart.node, this.count);
  }

  plot(changes, duration) {
    const { marks, colour } = this.gauge;
    const end = duration || 1;
    const top = 1.1 * [...changes, ...marks].reduce((most, [, count]) => Math.max(most, count), 1);
    const stairs = changes.map(([step, count]) => `H${Math.max(0, step)}V${top - count}`).join("");
    const d = `M0 ${top - changes[0][1]}${stairs}H${end}`;
    this.changes = changes;
    this.chart.plot(duration, top, [
      svgElement("path", { d: `${d}V${top}H0Z`, fill: colour, opacity: 0.22 }),
      svgElement("path", { d, fill: "none", stroke: colour, "stroke-width": 1.5 }),
      ...marks.map(([, m]) => svgElement("path", { d: `M0 ${top - m}H${end}`, class: "mark" })),
    ]);
  }

  show(step) {
    this.chart.show(step);
    setText(this.count, String(valueAt(this.changes, step)[0]));
  }
}

class ClauseRow {
  constructor(clause, seek, { kind, tau }) {
    Object.assign(this, { chart: new Chart(seek), badge: element("span", "badge") });
    const verdict = element("span", "verdict", clause.verdict ? `${clause.verdict} at tau ${tau}` : "");
    verdict.dataset.state = clause.verdict ?? "none";
    const top = element("div", "top", element("span", "name", clause.name), verdict, this.badge);
    const words = [element("code", "", clause.text), element("p", "", clause.english)];
    this.node = element("li", "", top, ...words, this.chart.node);
    this.badge.hidden = this.chart.node.hidden = kind === "mission";
  }

  plot(changes, duration) {
    this.changes = changes;
    const starts = changes.filter(([, state], k) => state !== changes[k - 1]?.[1]);
    this.chart.plot(duration, 1, starts.map(([step, state], k) => {
      const width = (starts[k + 1]?.[0] ?? duration) - step;
      return svgElement("rect", { x: step, width: Math.max(0, width), height: 1, "data-state": state });
    }));
  }

  show(step) {
    const [state, detail] = valueAt(this.changes, step);
    this.chart.show(step);
    if (this.badge.dataset.state !== state) this.badge.dataset.state = state;
    setText(this.badge, detail ? `${state} · ${detail}` : state);
  }
}
