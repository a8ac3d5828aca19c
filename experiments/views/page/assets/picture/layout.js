// Tells dagre which way is down: away from the root, a row for each hop.

const NODE_GAP = 130;
const ROW_GAP = 150;
const HOST_LINK_SHARE = 0.62;
const DEEPEST_BOW = 600;
const MOST_LINKS_RETRIED = 24;
const WIDEST_ROW = 12;
const MOST_STRETCH = 3;

function layOut(cy, roots) {
  const shown = cy.elements().not(".folded").not("[kind = 'port']");
  const depths = depthsFrom(shown, roots);
  const above = stacking(shown.nodes(), depths);
  const downward = shown
    .edges()
    .map((edge) =>
      [edge.source(), edge.target()].sort((one, other) => depths.get(one) - depths.get(other)),
    )
    .filter(([upper, lower]) => depths.get(upper) < depths.get(lower) && !above.has(lower))
    .concat([...above].map(([lower, upper]) => [upper, lower]));
  const alongRows = shown
    .edges()
    .filter((edge) => depths.get(edge.source()) === depths.get(edge.target())).length;
  const nodeSep = alongRows && depths.size <= 2 * WIDEST_ROW ? 1.8 * NODE_GAP : NODE_GAP;
  const guide = leastCrossed(shown.nodes(), downward, nodeSep);
  const box = guide.nodes().boundingBox();
  const widening = (cy.width() / cy.height()) * (box.h / box.w) || 1;
  const stretch = (factor) => Math.min(Math.max(factor, 1), MOST_STRETCH);
  const [across, down] = [stretch(0.8 * widening), stretch(1 / widening)];
  shown.nodes().positions((node) => {
    const { x, y } = guide.getElementById(node.id()).position();
    return { x: x * across, y: y * down };
  });
  guide.destroy();
  shown.nodes("[kind = 'host'], [kind = 'stub']").forEach(drawNearer);
  shapeLinks(cy);
}

/** Dagre's outcome depends on the order of the links, so a small network gets several tries. */
function leastCrossed(nodes, downward, nodeSep) {
  let best = null;
  const tries = downward.length <= MOST_LINKS_RETRIED ? Math.max(downward.length, 1) : 1;
  for (let turn = 0; turn < tries && best?.crossings !== 0; turn++) {
    // A fixed shuffle, so that one network always looks the same.
    const links = downward.map((link, index) => [(index * (turn + 1) * 7 + turn) % 31, link]);
    const guide = dagreCopy(
      nodes,
      turn ? links.sort(([one], [other]) => one - other).map(([, link]) => link) : downward,
      nodeSep,
    );
    const crossings = tries > 1 ? countCrossings(guide) : 0;
    const isBetter = !best || crossings < best.crossings;
    (isBetter ? best?.guide : guide)?.destroy();
    if (isBetter) best = { guide, crossings };
  }
  return best.guide;
}

/** Dagre follows the edges' directions, so it gets a copy in which they all point down. */
function dagreCopy(nodes, downward, nodeSep) {
  const style = [{ selector: "node", style: { width: "data(width)", height: 50 } }];
  const guide = cytoscape({ headless: true, styleEnabled: true, style });
  guide.add(nodes.map((node) => ({ data: { id: node.id(), width: node.data("width") } })));
  guide.add(
    downward.map(([upper, lower]) => ({ data: { source: upper.id(), target: lower.id() } })),
  );
  guide.layout({ name: "dagre", fit: false, nodeSep, rankSep: ROW_GAP }).run();
  return guide;
}

function countCrossings(guide) {
  const lines = guide.edges().map((edge) => [edge.source().position(), edge.target().position()]);
  const cross = ([a, b], [c, d]) => a.y === c.y && (a.x - c.x) * (b.x - d.x) < 0;
  return lines.flatMap((one) => lines.filter((other) => cross(one, other))).length;
}

/** A host's link has one port to show, and needs less room. */
function drawNearer(host) {
  const anchor = host.neighborhood("node")[0]?.position("y") ?? host.position("y");
  host.position("y", anchor + (host.position("y") - anchor) * HOST_LINK_SHARE);
}

function depthsFrom(elements, roots) {
  const depths = new Map();
  for (const top of [...roots, ...elements.nodes().toArray()]) {
    if (!depths.has(top))
      elements.bfs({
        roots: top,
        visit: (node, _edge, _from, _index, depth) => void depths.set(node, depth),
      });
  }
  return depths;
}

/** Where a row is too wide to read, leaves with the same parents are stacked. Maps each to the one above it. */
function stacking(nodes, depths) {
  const families = new Map();
  const widths = new Map();
  for (const node of nodes.toArray()) {
    const depth = depths.get(node);
    const neighbours = node.neighborhood("node").filter((other) => depths.has(other));
    const family = neighbours
      .map((other) => other.id())
      .sort()
      .join();
    widths.set(depth, (widths.get(depth) ?? 0) + 1);
    if (neighbours.every((other) => depths.get(other) < depth))
      families.set(family, [...(families.get(family) ?? []), node]);
  }
  const above = new Map();
  for (const leaves of families.values()) {
    const width = widths.get(depths.get(leaves[0]));
    const columns = Math.ceil(
      leaves.length / (width > WIDEST_ROW ? Math.ceil(Math.sqrt(width / 4)) : 1),
    );
    leaves.slice(columns).forEach((leaf, index) => above.set(leaf, leaves[index]));
  }
  return above;
}

/** A link along a row bows under the nodes between. */
function shapeLinks(cy) {
  const places = cy
    .nodes("[kind != 'port']")
    .not(".folded")
    .map((node) => node.position());
  cy.batch(() =>
    cy.edges().forEach((edge) => {
      const [from, to] = [edge.source().position(), edge.target().position()];
      const between = places.filter(
        ({ x, y }) => y === from.y && y === to.y && (x - from.x) * (x - to.x) < 0,
      ).length;
      const twins = edge.parallelEdges().toArray().indexOf(edge);
      const depth =
        Math.min(0.2 * Math.abs(to.x - from.x) * between ** 0.8, DEEPEST_BOW) + 60 * twins;
      edge.data("bow", Math.sign(to.x - from.x) * depth);
      edge.toggleClass("bowed", between > 0);
    }),
  );
  placePortMarks(cy);
}
