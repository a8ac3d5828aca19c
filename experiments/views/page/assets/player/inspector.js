// One switch's ports as a table: all that the picture shows of them, for the keyboard and screen readers.

class Inspector {
  /** `toggleLink` is there only where links can be cut. */
  constructor(onClose, toggleLink) {
    this.onClose = onClose;
    this.toggleLink = toggleLink;
    this.element = make("section.inspector", { hidden: true });
  }

  show(tree, name) {
    this.element.hidden = !tree.endsOf.has(name);
    if (this.element.hidden) return;
    const buttons = () => [...this.element.querySelectorAll("button")];
    const focused = buttons().indexOf(document.activeElement);
    const { caption, region } = tree.lookOfNode({ name, kind: "switch" });
    const title = [name, caption, region && `region ${region}`].filter(Boolean).join(", ");
    const heads = ["port", "role", "state", "to", ""].map((text) => make("th", {}, text));
    const ends = [...tree.endsOf.get(name)].sort((one, other) => one.end.wire - other.end.wire);
    fill(this.element, [
      make(
        "div.row",
        {},
        make("h3", {}, title),
        make("span.push", {}, button("Close", "Close the ports", this.onClose)),
      ),
      make(
        "table",
        {},
        make("tr", {}, heads),
        ends.map((entry) => this.rows(tree, entry)),
      ),
    ]);
    buttons()[focused]?.focus();
  }

  rows(tree, { link, end, far }) {
    const port = tree.port(end);
    const fault = tree.state.get(`fault:${link.id}`);
    const verb = fault ? "Mend" : "Cut";
    const cells = [
      port ? portLabel(port, end) : end.port,
      port && roleKey(port.role),
      port ? stateKey(port.state) : "not in this tree",
      [[far.node, far.port].filter(Boolean).join(":"), FAULT_WORDS[fault]]
        .filter(Boolean)
        .join(" "),
      this.toggleLink &&
        button(verb, `${verb} the link at ${end.node} ${end.port}`, () => this.toggleLink(link)),
    ];
    const remark = [port && `${formatClock(port.at)}: ${port.text}.`, detourOf(tree, link)]
      .filter(Boolean)
      .join(" ");
    return [
      make(
        "tr",
        {},
        cells.map((cell) => make("td", {}, cell)),
      ),
      remark && make("tr.remark", {}, make("td", { colspan: cells.length }, remark)),
    ];
  }
}

function detourOf(tree, link) {
  const hops = new Set(tree.state.get(`detour:${link.id}`));
  const passed = new Set(
    tree.view.diagram.links
      .filter(({ id }) => hops.has(id))
      .flatMap(({ ends }) => ends.map((end) => end.node)),
  );
  link.ends.forEach((end) => passed.delete(end.node));
  return (
    hops.size > 0 &&
    `Its detour runs ${passed.size ? `by ${[...passed].join(", ")}` : "over a parallel link"}.`
  );
}
