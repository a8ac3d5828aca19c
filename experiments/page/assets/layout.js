// Tells dagre which way is down: away from the root, a row for each hop.

const NODE_GAP = 130;
const ROW_GAP = 150;
const WIDEST_ROW = 12;
const MOST_STRETCH = 3;

function layOut(cy, roots) {
  const shown = cy.elements().not(".folded");
  const depths = depthsFrom(shown, roots);
  const downward = shown.edges().filter((edge) => depths.get(edge.source()) !== depths.get(edge.target()));
  const drops = staggering(shown.nodes(), depths);
  // Dagre follows the edges' directions, so it gets a copy in which they all point down.
  const guide = cytoscape({ headless: true, styleEnabled: true, style: [{ selector: "node", style: { width: "data(width)", height: 50 } }] });
  guide.add(shown.nodes().map((node) => ({ data: { id: node.id(), width: node.data("width") } })));
  guide.add(downward.map((edge) => {
    const [upper, lower] = [edge.source(), edge.target()].sort((a, b) => depths.get(a) - depths.get(b));
    return { data: { source: upper.id(), target: lower.id(), drop: drops.get(lower) } };
  }));
  const minLen = (edge) => edge.data("drop");
  guide.layout({ name: "dagre", fit: false, nodeSep: NODE_GAP, rankSep: ROW_GAP, edgeSep: 6, minLen }).run();
  const box = guide.nodes().boundingBox();
  const widening = (cy.width() / cy.height()) * (box.h / box.w) || 1;
  const stretch = (factor) => Math.min(Math.max(factor, 1), MOST_STRETCH);
  const [across, down] = [stretch(0.8 * widening), stretch(1 / widening)];
  shown.nodes().positions((node) => {
    const { x, y } = guide.getElementById(node.id()).position();
    return { x: x * across, y: y * down };
  });
  guide.destroy();
  shapeLinks(cy);
}

function depthsFrom(elements, roots) {
  const depths = new Map();
  for (const top of [...roots, ...elements.nodes().toArray()]) {
    if (!depths.has(top)) elements.bfs({ roots: top, visit: (node, _edge, _from, _index, depth) => void depths.set(node, depth) });
  }
  return depths;
}

/** A row too wide to read is dealt out over several. */
function staggering(nodes, depths) {
  const rows = new Map();
  const drops = new Map();
  for (const node of nodes.toArray()) {
    const depth = depths.get(node);
    rows.set(depth, [...(rows.get(depth) ?? []), node]);
  }
  for (const row of rows.values()) {
    const tiers = row.length > WIDEST_ROW ? Math.ceil(Math.sqrt(row.length / 3)) : 1;
    const isLeaf = (node) => node.neighborhood("node[kind = 'switch']").every((other) => !(depths.get(other) >= depths.get(node)));
    row.forEach((node, index) => drops.set(node, node.data("kind") === "switch" && isLeaf(node) ? 1 + (index % tiers) : 1));
  }
  return drops;
}

/** A link along a row bows under the nodes between. Labels at a busy switch move out to where there is room. */
function shapeLinks(cy) {
  const places = cy.nodes().not(".folded").map((node) => node.position());
  cy.edges().forEach((edge) => {
    const [from, to] = [edge.source().position(), edge.target().position()];
    const between = places.filter(({ x, y }) => y === from.y && y === to.y && (x - from.x) * (x - to.x) < 0).length;
    const twins = edge.parallelEdges().toArray().indexOf(edge);
    const length = Math.hypot(to.x - from.x, to.y - from.y);
    const near = 38 + 22 * (Math.abs(to.x - from.x) / (length || 1)) ** 2;
    const offset = (node) => Math.max(near, Math.min(near + 30 * (node.degree() - 3), 0.42 * length - 30));
    edge.toggleClass("bowed", between > 0);
    edge.data({
      bow: Math.sign(to.x - from.x) * (150 * Math.sqrt(between) + 60 * twins),
      sourceOffset: offset(edge.source()),
      targetOffset: offset(edge.target()),
    });
  });
}
