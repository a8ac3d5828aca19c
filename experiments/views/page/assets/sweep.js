// A sweep: each link, or each switch, by the worst outage that its failure or repair caused.

// Each band is darker and wider than the one before, so the order needs no sense of hue.
const BANDS = [
  [0.01, "#b5de2b", "under 10 ms"],
  [0.1, "#4ac16d", "under 100 ms"],
  [1, "#1f9e89", "under 1 s"],
  [20, "#2c728e", "under 20 s"],
  [40, "#3e4989", "under 40 s"],
  [Infinity, "#440154", "40 s or more"],
];

function lookOfMark({ outage, unproven, only_cuts_off }) {
  if (only_cuts_off) return { colour: "#cc79a7", width: 5, dashes: "dashed" };
  if (unproven) return { colour: "#7b8794", width: 3, dashes: "dotted" };
  if (outage === null) return { colour: FAULT_COLOUR, width: 8, dashes: "dashed" };
  const band = BANDS.findIndex(([limit]) => outage < limit);
  return { colour: BANDS[band][1], width: 4 + 2 * band, dashes: "solid" };
}

function showSweep(view, top) {
  const markOf = new Map(view.marks.map((mark) => [mark.node ?? mark.link, mark]));
  const picture = new Picture(view, {
    roots: () => view.roots,
    caption: () => `worst outage by ${view.fault}`,
  });
  const keyOf = (mark, text) => {
    const { colour, width, dashes } = lookOfMark(mark);
    return dashes === "solid"
      ? key("swatch", { background: colour }, text)
      : lineKey(`${Math.min(width, 4)}px ${dashes} ${colour}`, text);
  };
  const legend = make("div.legend.row", {}, [
    make("b", {}, "Worst outage"),
    BANDS.map(([, , text], band) => keyOf({ outage: band ? BANDS[band - 1][0] : 0 }, text)),
    keyOf({ outage: null }, "did not recover"),
    keyOf({ only_cuts_off: true }, "only cuts off pairs that have no other path"),
    keyOf({ unproven: true }, "on no probe's path: proves nothing"),
  ]);
  const pane = make("section.pane", {}, [
    make(
      "header.row",
      {},
      make("h2", {}, view.title),
      make("span.faint", {}, `sweep of ${view.fault} faults · ${view.date}`),
      badge(view),
    ),
    picture.element,
    make(
      "div.side",
      { tabindex: 0 },
      view.summary.map((line) => make("p", {}, line)),
      failureList(view),
      table(view.table),
      view.cut_off.rows.length > 0 && [make("p", {}, view.cut_off.title), table(view.cut_off)],
    ),
  ]);
  fill(document.body, make("main.screen.sweep", {}, top, make("div.panes", {}, pane), legend));
  picture.start();
  picture.setDiagram(view.diagram);
  picture.paint(
    ({ name }) => {
      const [mark, isRoot] = [markOf.get(name), view.roots.includes(name)];
      const outline = mark
        ? { outline: lookOfMark(mark).colour, border: lookOfMark(mark).width / 1.5 }
        : {};
      const caption = [isRoot && "★", mark?.label ?? (isRoot && "root")].filter(Boolean).join(" ");
      return { caption, ...outline, ...(isRoot ? { fill: PALETTE.root } : {}) };
    },
    ({ id }) =>
      markOf.has(id) ? { ...lookOfMark(markOf.get(id)), label: markOf.get(id).label } : {},
  );
  picture.layOut();
  return picture;
}
