// What the colours, shapes and lines mean.

function key(kind, style, text) {
  return make("span", {}, make(`i.key.${kind}`, { style }), text);
}

function lineKey(border, text) {
  return key("line", { borderTop: border }, text);
}

function stateKey(state, text = state) {
  return key("swatch", { background: PALETTE.states[state] }, text);
}

function roleKey(role) {
  return key(PALETTE.roles[role], {}, role);
}

function treeLegend() {
  return make("div.legend.row", {}, [
    make("b", {}, "State"),
    ["forwarding", "learning", "listening"].map((state) => stateKey(state)),
    stateKey("blocking", "blocking, discarding"),
    stateKey("disabled"),
    make("b", {}, "Role"),
    Object.keys(PALETTE.roles).map(roleKey),
    make("b", {}, "Link"),
    lineKey(`3px solid ${PALETTE.ink}`, "in the tree"),
    lineKey(`3px dashed ${FAULT_COLOUR}`, "failed"),
    key("swatch", { background: PATH_COLOUR, opacity: 0.3 }, "path"),
    key("swatch", { background: DETOUR_COLOUR, opacity: 0.5 }, "detour"),
  ]);
}
