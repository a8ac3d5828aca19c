// One or two panes on a common clock, with the choice of VLAN, probe and switch.

class Player {
  constructor(views, timeline, toggleLink) {
    this.views = views;
    this.timeline = timeline;
    this.panes = views.map((view) => new Pane(view, this, toggleLink));
    this.playback = new PlaybackControls(this);
    this.vlan = new Chooser("VLAN", () => this.changeVlan());
    this.probe = new Chooser("Path of", () => this.followProbe());
    this.inspected = new Chooser("Ports of", (name) => this.inspect(name));
    this.choosers = [this.vlan, this.probe, this.inspected].map((chooser) => chooser.element);
    const panes = make(
      views.length > 1 ? "div.panes.pair" : "div.panes",
      {},
      this.panes.map((pane) => pane.element),
    );
    this.elements = [panes, treeLegend(), this.playback.element];
    this.onKey = (event) => this.playback.onKey(event);
  }

  start() {
    document.addEventListener("keydown", this.onKey);
    for (const pane of this.panes) {
      pane.picture.start();
      pane.picture.setDiagram(pane.view.diagram);
    }
    this.refresh();
    this.followProbe();
    this.layOut();
  }

  stop() {
    document.removeEventListener("keydown", this.onKey);
    this.playback.play(false);
    this.panes.forEach((pane) => pane.picture.stop());
  }

  /** After the timeline or a diagram has grown. */
  refresh() {
    const ofAll = (read) => [...new Set(this.views.flatMap(read))];
    const pairs = (values) => values.map((value) => [value, String(value)]);
    const switches = ofAll((view) =>
      view.diagram.nodes.filter((node) => node.kind === "switch").map((node) => node.name),
    );
    const probes = ofAll((view) => view.probes.map((probe) => probe.name));
    this.vlan.offer(pairs(ofAll((view) => view.vlans).sort((one, other) => one - other)));
    this.probe.offer([...pairs(probes), [null, "no probe"]]).element.hidden = !probes.length;
    this.inspected.offer([[null, "no switch"], ...pairs(switches)]);
    this.timeline.vlan = this.vlan.value;
    this.playback.strip.draw(this.timeline, this.views);
    this.show();
  }

  show() {
    this.playback.show(this.timeline.time);
    this.panes.forEach((pane, index) =>
      pane.show(this.timeline.tracks[index], this.timeline.vlan, this.probe.value, this.inspected.value),
    );
  }

  layOut() {
    const [first, second] = this.panes;
    const shapeOf = (pane) => JSON.stringify([pane.view.diagram, pane.tree.roots()]);
    first.picture.layOut();
    if (second)
      shapeOf(first) === shapeOf(second)
        ? second.picture.copyLayout(first.picture)
        : second.picture.layOut();
  }

  changeVlan() {
    const roots = () => JSON.stringify(this.panes.map((pane) => pane.tree.roots()));
    const before = roots();
    this.refresh();
    if (roots() !== before) this.layOut();
  }

  /** A path is drawn in its own VLAN. */
  followProbe() {
    const [{ view, tree }] = this.panes;
    this.vlan.choose(
      tree.vlanOf(view.probes.find(({ name }) => name === this.probe.value)?.from) ??
        this.vlan.value,
    );
    this.changeVlan();
  }

  inspect(name) {
    this.inspected.choose(name);
    this.show();
    this.panes.forEach((pane) => pane.picture.reveal(this.inspected.value, READABLE_ZOOM));
  }
}
