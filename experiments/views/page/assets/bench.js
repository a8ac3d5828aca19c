// A benchmark: every trial of every contender on one log scale, beside its figures.

const DECADES = [
  [0, "none"],
  [1e-3, "1 ms"],
  [1e-2, "10 ms"],
  [0.1, "100 ms"],
  [1, "1 s"],
  [10, "10 s"],
  [100, "100 s"],
  [null, "never"],
];

/** No loss at all, and never healing, each take the place of one more decade. */
function onScale(name, outage, text) {
  const decade = outage === null ? DECADES.length - 1 : Math.max(Math.log10(outage) + 4, 0);
  return make(name, { style: { left: percent((decade + 0.4) / (DECADES.length - 0.2)) } }, text);
}

function spread({ outages, median }) {
  const listed = outages
    .map((outage) => (outage === null ? "never" : formatLength(outage)))
    .join(", ");
  return make("div.track", { role: "img", title: listed, "aria-label": `Trials: ${listed}` }, [
    DECADES.map(([outage]) => onScale("i.decade", outage)),
    outages.map((outage) =>
      outage === null ? onScale("span.never", null, "✕") : onScale("i.trial", outage),
    ),
    median !== null && onScale("i.median", median),
  ]);
}

function benchCase(view, { title, table: { headings, rows }, spreads }) {
  const name = headings.indexOf("contender");
  const withPlot = (cells, plot) => [cells[name], plot, ...cells.slice(name + 1)];
  const axis = make(
    "div.track",
    {},
    DECADES.map(([outage, text]) => onScale("span.scale", outage, text)),
  );
  const plotted = {
    headings: withPlot(headings, axis),
    rows: rows.map((row, index) => withPlot(row, spread(spreads[index]))),
  };
  return make(
    "section.figures",
    {},
    make("div.row", {}, make("h2", {}, title), badge(view)),
    table(plotted, "table.spreads"),
  );
}

function showBench(view, top) {
  const verdicts = view.targets.rows.map(([verdict, ...rest]) => [
    make(verdict === "met" ? "span" : "span.missed", {}, verdict),
    ...rest,
  ]);
  top.append(
    make(
      "span.faint",
      {},
      `Outage by contender, ${view.date}: a dot for each trial and a bar at the median, on a log scale.`,
    ),
  );
  fill(
    document.body,
    make("main.bench", {}, [
      top,
      view.cases.map((entry) => benchCase(view, entry)),
      make(
        "section.figures",
        {},
        make("div.row", {}, make("h2", {}, "Targets"), badge(view)),
        table({ ...view.targets, rows: verdicts }),
      ),
    ]),
  );
}
