// How the graph library draws what a picture's data says.

const PATH_COLOUR = "#0072b2";
const DETOUR_COLOUR = "#cc79a7";
const FAULT_COLOUR = "#b84a00";
const FONT = "system-ui, Helvetica, Arial, sans-serif";

const PLAIN_NODE = { caption: "", fill: PALETTE.switch, border: 1.5, outline: PALETTE.ink, opacity: 1 };
const PLAIN_END = { shape: "none", colour: PALETTE.idle, label: "" };
const PLAIN_LINK = { colour: PALETTE.idle, width: 1.5, dashes: "solid", label: "", halo: "", ends: [PLAIN_END, PLAIN_END] };

const look = (read) => (element) => read(element.data("look"), element);

function endStyle(side, index) {
  return {
    [`${side}-arrow-shape`]: look(({ ends }) => ends[index].shape),
    [`${side}-arrow-color`]: look(({ ends }) => ends[index].colour),
    [`${side}-label`]: look(({ ends }) => ends[index].label),
    [`${side}-text-offset`]: `data(${side}Offset)`,
  };
}

const PICTURE_STYLE = [
  {
    selector: "node",
    style: {
      shape: "round-rectangle",
      width: "data(width)",
      height: 54,
      label: look(({ caption }, node) => [node.data("name"), caption].filter(Boolean).join("\n")),
      "background-color": look(({ fill }) => fill),
      "border-width": look(({ border }) => border),
      "border-color": look(({ outline }) => outline),
      opacity: look(({ opacity }) => opacity),
      color: PALETTE.ink,
      "font-family": FONT,
      "font-size": 17,
      "font-weight": "bold",
      "line-height": 1.2,
      "min-zoomed-font-size": 4,
      "text-valign": "center",
      "text-wrap": "wrap",
    },
  },
  { selector: "node[kind != 'switch']", style: { shape: "ellipse", height: 42, "background-color": "white" } },
  { selector: "node[kind = 'hub']", style: { shape: "hexagon" } },
  { selector: "node[kind = 'stub']", style: { width: 14, height: 14, label: "" } },
  { selector: "node.acting", style: { "underlay-color": PALETTE.ink, "underlay-opacity": 0.16, "underlay-padding": 9 } },
  { selector: "node.chosen", style: { "outline-width": 4, "outline-color": PATH_COLOUR, "outline-offset": 3 } },
  { selector: ".folded", style: { display: "none" } },
  {
    selector: "edge",
    style: {
      "curve-style": "bezier",
      "control-point-step-size": 130,
      width: look(({ width }) => width),
      "line-color": look(({ colour }) => colour),
      "line-style": look(({ dashes }) => dashes),
      "line-dash-pattern": [9, 7],
      "underlay-color": look(({ halo }) => halo || "white"),
      "underlay-opacity": look(({ halo }) => (halo ? 0.3 : 0)),
      "underlay-padding": 11,
      "arrow-scale": 2.1,
      ...endStyle("source", 0),
      ...endStyle("target", 1),
      label: look(({ label }) => label),
      color: PALETTE.ink,
      "font-family": FONT,
      "font-size": 15,
      "min-zoomed-font-size": 7,
      "text-wrap": "wrap",
      "text-events": "yes",
      "text-background-color": "white",
      "text-background-opacity": 0.92,
      "text-background-padding": 2,
      "text-background-shape": "round-rectangle",
    },
  },
  { selector: "edge:loop", style: { "loop-direction": "90deg", "loop-sweep": "70deg" } },
  { selector: "edge.bowed", style: { "curve-style": "unbundled-bezier", "control-point-distances": "data(bow)" } },
];
