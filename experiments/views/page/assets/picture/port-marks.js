// A port is a small node that sits on its link. An arrowhead would turn with the link, and a
// turned square reads as a diamond.

const MARK_CLEARANCE = 20;
const MOST_CROWDING = 160;
const MARK_SIZE = 24;
const LABEL_SIZE = { width: 84, height: 34 };
const SIDES = { left: [-1, 0], right: [1, 0], top: [0, -1], bottom: [0, 1] };

function addPortMarks(cy) {
  cy.add(
    cy
      .edges()
      .toArray()
      .flatMap((edge) => {
        const link = edge.data("link");
        const mark = (end) => ({
          data: { kind: "port", link, end, edge: edge.id(), look: PLAIN_PORT, side: "top" },
          grabbable: false,
        });
        return link.ends.filter((end) => end.port).map(mark);
      }),
  );
}

/** Each label takes the first side of its mark that is free. One that finds none is `crowded`. */
function placePortMarks(cy) {
  const marks = cy.nodes("[kind = 'port']").not(".folded").map(placeOf).filter(Boolean);
  if (!marks.length) return;
  const growth = growthOf(marks[0].mark, WORD_ROOM);
  const [size, width, height] = [MARK_SIZE, LABEL_SIZE.width, LABEL_SIZE.height].map(
    (length) => length * growth,
  );
  const taken = [
    ...cy
      .nodes("[name]")
      .not(".folded")
      .map((node) => ({ ...node.position(), width: node.width(), height: node.height() })),
    ...marks.map(({ position }) => ({ ...position, width: size, height: size })),
  ];
  const isFree = (box) =>
    taken.every(
      (other) =>
        2 * Math.abs(box.x - other.x) >= box.width + other.width ||
        2 * Math.abs(box.y - other.y) >= box.height + other.height,
    );
  cy.batch(() =>
    marks.forEach(({ mark, position, sides }) => {
      const boxOn = (side) => ({
        x: position.x + (SIDES[side][0] * (width + size + 2)) / 2,
        y: position.y + (SIDES[side][1] * (height + size + 2)) / 2,
        width,
        height,
      });
      const side = sides.find((candidate) => isFree(boxOn(candidate)));
      if (side) taken.push(boxOn(side));
      mark.position(position).data({ side: side ?? sides[0], crowded: !side });
    }),
  );
}

/** At a busy switch the marks move out to where the links have spread. */
function placeOf(mark) {
  const edge = mark.cy().getElementById(mark.data("edge"));
  const atTarget = mark.data("end") === mark.data("link").ends[1];
  const [near, far] = atTarget
    ? [edge.targetEndpoint(), edge.sourceEndpoint()]
    : [edge.sourceEndpoint(), edge.targetEndpoint()];
  if (!near || !far || Number.isNaN(near.x + far.x)) return null;
  const control = edge.controlPoints()?.at(atTarget ? -1 : 0) ?? {
    x: (near.x + far.x) / 2,
    y: (near.y + far.y) / 2,
  };
  const end = edge.isLoop() ? edge.midpoint() : far;
  const [dx, dy] = [control.x - near.x, control.y - near.y];
  const isFlat = Math.abs(dy) < 0.35 * Math.abs(dx);
  const crowding = Math.min(
    22 * Math.max((atTarget ? edge.target() : edge.source()).degree() - 3, 0),
    MOST_CROWDING,
  );
  const distance = MARK_CLEARANCE * (isFlat ? 2.6 : 1.5) * growthOf(edge, WORD_ROOM) + crowding;
  const t = Math.min(distance / (2 * Math.hypot(dx, dy) || 1), 0.3);
  const along = (axis) =>
    (1 - t) ** 2 * near[axis] + 2 * t * (1 - t) * control[axis] + t ** 2 * end[axis];
  const beside = Math.abs(dx) > 1 && dx * dy < 0 ? ["left", "right"] : ["right", "left"];
  return {
    mark,
    position: { x: along("x"), y: along("y") },
    sides: isFlat ? ["top", "bottom"] : [...beside, "bottom", "top"],
  };
}
