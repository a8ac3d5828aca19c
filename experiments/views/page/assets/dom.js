// Everything on the page is made here, from elements and text nodes: never from markup.

const DATA = JSON.parse(document.getElementById("data").textContent);
const PALETTE = DATA.palette;

function make(name, attributes = {}, ...children) {
  const [tag, ...classes] = name.split(".");
  const element = document.createElement(tag);
  element.classList.add(...classes);
  for (const [key, value] of Object.entries(attributes)) {
    if (key.startsWith("on")) element.addEventListener(key.slice(2), value);
    else if (key === "style") Object.assign(element.style, value);
    else if (value != null && value !== false) element.setAttribute(key, value);
  }
  return fill(element, children);
}

function fill(element, children) {
  element.replaceChildren();
  for (const child of [children].flat(Infinity)) {
    if (child || child === 0) element.append(child);
  }
  return element;
}

function button(text, title, onclick) {
  return make("button", { type: "button", title, "aria-label": title, onclick }, text);
}

class Chooser {
  constructor(label, onChoice) {
    this.select = make("select", { "aria-label": label, onchange: () => onChoice(this.value) });
    this.element = make("label", {}, `${label} `, this.select);
    this.values = [];
  }

  /** Takes [value, text] pairs, and keeps the present choice if it is among them. */
  offer(choices, chosen = this.value) {
    const offered = JSON.stringify(choices);
    if (offered !== this.offered)
      fill(
        this.select,
        choices.map(([, text]) => make("option", {}, text)),
      );
    this.offered = offered;
    this.values = choices.map(([value]) => value);
    return this.choose(chosen);
  }

  choose(value) {
    this.select.selectedIndex = Math.max(this.values.indexOf(value), 0);
    return this;
  }

  get value() {
    return this.values[this.select.selectedIndex];
  }
}

function badge(view) {
  return make(view.simulated ? "span.badge.simulated" : "span.badge", {}, view.provenance);
}

/** A heading that ends in ">" is over a column of figures. */
function table({ headings, rows }, name = "table") {
  const isFigure = (column) =>
    typeof headings[column] === "string" && headings[column].endsWith(">");
  const cell = (tag, content, column) =>
    make(isFigure(column) ? `${tag}.figure` : tag, {}, content);
  const heads = headings.map((text, column) =>
    cell("th", isFigure(column) ? text.slice(0, -1) : text, column),
  );
  const body = rows.map((row) =>
    make(
      "tr",
      {},
      headings.map((_, column) => cell("td", row[column], column)),
    ),
  );
  return make(name, {}, make("thead", {}, make("tr", {}, heads)), make("tbody", {}, body));
}

function failureList(view) {
  return (view.failures ?? []).map((failure) => make("p.missed", {}, `Failed: ${failure}`));
}

function formatClock(seconds) {
  return `${seconds.toFixed(4).replace("-", "−")} s`;
}

function formatLength(seconds) {
  if (seconds >= 1) return `${seconds.toFixed(1)} s`;
  return `${(seconds * 1000).toFixed(seconds >= 0.1 ? 0 : 1)} ms`;
}

function percent(share) {
  return `${100 * share}%`;
}
