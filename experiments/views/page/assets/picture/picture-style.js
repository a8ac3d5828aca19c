// How the graph library draws what a picture's data says.

const PATH_COLOUR = "#0072b2";
const DETOUR_COLOUR = "#cc79a7";
const FAULT_COLOUR = "#b84a00";
const FONT = "system-ui, Helvetica, Arial, sans-serif";

const PLAIN_NODE = {
  caption: "",
  region: "",
  fill: PALETTE.switch,
  border: 1.5,
  outline: PALETTE.ink,
  opacity: 1,
};
const PLAIN_PORT = { shape: "", colour: PALETTE.idle, label: "" };
const PLAIN_LINK = { colour: PALETTE.idle, width: 2, dashes: "solid", label: "", halo: "" };
// The library's own dots are so fine that they read as a thin line.
const DASHES = { dashed: [9, 7], dotted: [3, 5] };
const MARKS = {
  circle: { shape: "ellipse", width: 23, height: 23 },
  square: { shape: "rectangle", width: 20, height: 20 },
  diamond: { shape: "diamond", width: 29, height: 29 },
  triangle: { shape: "triangle", width: 26, height: 24 },
  star: { shape: "star", width: 32, height: 32 },
  tee: { shape: "rectangle", width: 24, height: 8 },
};

const look = (read) => (element) => read(element.data("look"), element);
const ofMark = (property) => look(({ shape }) => (MARKS[shape] ?? MARKS.circle)[property]);

// From far away things are drawn larger, each as far as its neighbours leave room.
const NODE_ROOM = 1.8;
const MARK_ROOM = 2.6;
const WORD_ROOM = 1.7;
const growthOf = (element, room = Infinity) => Math.min(element.cy().scratch("growth") ?? 1, room);
const grown = (size, room) => (element) =>
  (size.call ? size(element) : size) * growthOf(element, room);
const isFar = (element) => growthOf(element) > NODE_ROOM + 0.3;

function shortened(text, node) {
  const [letters, room] = [[...text], Math.floor(node.data("width") / 11)];
  return letters.length > room ? `${letters.slice(0, room - 1).join("")}…` : text;
}

const PICTURE_STYLE = [
  {
    selector: "node[kind != 'port']",
    style: {
      shape: "round-rectangle",
      width: grown(
        look(({ caption }, node) => Math.max(node.data("width"), 11 * caption.length + 12)),
        NODE_ROOM,
      ),
      height: grown(
        look(({ region }) => (region ? 76 : 54)),
        NODE_ROOM,
      ),
      label: look(({ caption, region }, node) =>
        [node.data("name"), ...(isFar(node) ? [] : [caption, shortened(region, node)])]
          .filter(Boolean)
          .join("\n"),
      ),
      "background-color": look(({ fill }) => fill),
      "border-width": grown(
        look(({ border }) => border),
        4,
      ),
      "border-color": look(({ outline }) => outline),
      opacity: look(({ opacity }) => opacity),
      color: PALETTE.ink,
      "font-family": FONT,
      "font-size": grown(
        (node) =>
          isFar(node)
            ? Math.min((1.35 * node.data("width")) / [...node.data("name")].length, 36)
            : 17,
        NODE_ROOM,
      ),
      "font-weight": "bold",
      "line-height": 1.2,
      "min-zoomed-font-size": 4,
      "text-valign": "center",
      "text-wrap": "wrap",
    },
  },
  {
    selector: "node[kind = 'port']",
    style: {
      shape: ofMark("shape"),
      width: grown(ofMark("width"), MARK_ROOM),
      height: grown(ofMark("height"), MARK_ROOM),
      visibility: look(({ shape }) => (shape ? "visible" : "hidden")),
      "background-color": look(({ colour }) => colour),
      "border-width": 1.5,
      "border-color": PALETTE.ink,
      label: look(({ label, isUsual }, mark) => (isUsual && mark.data("crowded") ? "" : label)),
      color: PALETTE.ink,
      "font-family": FONT,
      "font-size": grown(15, WORD_ROOM),
      "min-zoomed-font-size": 6,
      "text-halign": (mark) => (SIDES[mark.data("side")][0] ? mark.data("side") : "center"),
      "text-valign": (mark) => (SIDES[mark.data("side")][1] ? mark.data("side") : "center"),
      "text-justification": "auto",
      "text-margin-x": (mark) => 6 * SIDES[mark.data("side")][0],
      "text-margin-y": (mark) => 3 * SIDES[mark.data("side")][1],
      "text-outline-color": "white",
      "text-outline-width": 2.5,
      "text-wrap": "wrap",
    },
  },
  {
    selector: "node[kind = 'host'], node[kind = 'hub'], node[kind = 'stub']",
    style: { shape: "ellipse", height: grown(42, NODE_ROOM), "background-color": "white" },
  },
  { selector: "node[kind = 'hub']", style: { shape: "hexagon" } },
  { selector: "node[kind = 'stub']", style: { width: 14, height: 14, label: "" } },
  {
    selector: "node.acting",
    style: {
      "underlay-color": PALETTE.ink,
      "underlay-opacity": 0.16,
      "underlay-padding": grown(9),
    },
  },
  {
    selector: "node.chosen",
    style: { "outline-width": grown(4), "outline-color": PATH_COLOUR, "outline-offset": 3 },
  },
  { selector: ".folded", style: { display: "none" } },
  {
    selector: "edge",
    style: {
      "curve-style": "bezier",
      "control-point-step-size": 130,
      width: look(({ width }, edge) => width * growthOf(edge) ** 0.8),
      "line-color": look(({ colour }) => colour),
      "line-style": look(({ dashes }) => (dashes in DASHES ? "dashed" : "solid")),
      "line-dash-pattern": look(({ dashes }, edge) =>
        (DASHES[dashes] ?? DASHES.dashed).map((length) => length * growthOf(edge)),
      ),
      "underlay-color": look(({ halo }) => halo || "white"),
      "underlay-opacity": look(({ halo }) => (halo ? 0.3 : 0)),
      "underlay-padding": grown(9),
      label: look(({ label }) => label),
      color: PALETTE.ink,
      "font-family": FONT,
      "font-size": grown(16, 5),
      "min-zoomed-font-size": 6,
      "font-weight": "bold",
      "text-events": "yes",
      "text-background-color": "white",
      "text-background-opacity": 0.92,
      "text-background-padding": 2,
      "text-background-shape": "round-rectangle",
    },
  },
  { selector: ".faded", style: { opacity: 0.12 } },
  { selector: "edge:loop", style: { "loop-direction": "90deg", "loop-sweep": "70deg" } },
  {
    selector: "edge.bowed",
    style: { "curve-style": "unbundled-bezier", "control-point-distances": "data(bow)" },
  },
];
