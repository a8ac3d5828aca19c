// A diagram in the graph library, with zoom by mouse, button and key. Others say how each thing looks.

const MOST_HOSTS_SHOWN = 8;
const MOST_LINKS_UNFADED = 60;
const LEAST_PLAIN_ZOOM = 0.55;
const ZOOM_STEP = 1.4;
const PAN_STEP = 80;
const LARGEST_FIT = 1.5;
const PANS = { ArrowLeft: [1, 0], ArrowRight: [-1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

class Picture {
  /** `hooks` has `roots()` and `caption()`, and may have `onNode(name)` and `onLink(link)`. */
  constructor(view, hooks) {
    this.view = view;
    this.hooks = hooks;
    this.nodes = new Map();
    this.fitted = true;
    this.container = make("div.picture", {
      tabindex: 0,
      role: "img",
      "aria-label": "The network. Plus and minus zoom, 0 fits, and Shift with an arrow pans.",
      onkeydown: (event) => this.onKey(event),
    });
    this.hostsButton = button("Hosts", "Show or hide the hosts", () =>
      this.showHosts(!this.showsHosts),
    );
    const zoom = make("div.zoom", {}, [
      button("+", "Zoom in", () => this.zoomBy(ZOOM_STEP)),
      button("−", "Zoom out", () => this.zoomBy(1 / ZOOM_STEP)),
      button("Fit", "Fit the whole network", () => this.fit()),
      button("Layout", "Lay out again, with the present root on top", () => this.layOut()),
      this.hostsButton,
      button("PNG", "Save the picture", () => this.save()),
    ]);
    this.element = make("div.frame", {}, this.container, zoom);
  }

  /** To be called once the element is in the page, which gives it a size. */
  start() {
    const options = {
      style: PICTURE_STYLE,
      minZoom: 0.01,
      maxZoom: 3,
      autounselectify: true,
      boxSelectionEnabled: false,
    };
    this.cy = cytoscape({ container: this.container, ...options });
    this.cy.on("tap", "[kind = 'switch']", (event) =>
      this.hooks.onNode?.(event.target.data("name")),
    );
    this.cy.on("drag", () => placePortMarks(this.cy));
    this.cy.on("tap", "[link]", (event) => this.hooks.onLink?.(event.target.data("link")));
    this.cy.on("mouseover mouseout", "node, edge", (event) => {
      this.container.style.cursor =
        event.type === "mouseover" && this.hooks.onLink ? "pointer" : "";
    });
    this.cy.on("dragpan scrollzoom pinchzoom", () => (this.fitted = false));
    this.cy.on("zoom", () => this.grow());
    this.cy.on("resize", () => this.fitted && this.fit());
  }

  stop() {
    this.cy.destroy();
  }

  setDiagram(diagram) {
    this.cy.elements().remove();
    this.chosen = null;
    this.nodes = new Map(
      diagram.nodes.map(({ name, kind }, index) => {
        const width = Math.max(kind === "switch" ? 112 : 50, 12 * [...name].length + 24);
        return [
          name,
          this.cy.add({ data: { id: `n${index}`, name, kind, width, look: PLAIN_NODE } })[0],
        ];
      }),
    );
    this.cy.add(
      diagram.links.map((link) => {
        const [source, target] = link.ends.map((end) => this.nodes.get(end.node).id());
        return { data: { source, target, link, look: PLAIN_LINK, bow: 0 } };
      }),
    );
    addPortMarks(this.cy);
    this.foldHosts(
      this.hostsWanted ??
        diagram.nodes.filter((node) => ["host", "stub"].includes(node.kind)).length <=
          MOST_HOSTS_SHOWN,
    );
  }

  paint(lookOfNode, lookOfLink, lookOfPort = () => ({})) {
    this.cy.batch(() =>
      this.cy.elements().forEach((element) => {
        const { link, end } = element.data();
        let wanted;
        if (element.isEdge()) wanted = { ...PLAIN_LINK, ...lookOfLink(link) };
        else if (link) wanted = { ...PLAIN_PORT, ...lookOfPort(end) };
        else wanted = { ...PLAIN_NODE, ...lookOfNode(element.data()) };
        if (JSON.stringify(wanted) !== JSON.stringify(element.data("look")))
          element.data("look", wanted);
      }),
    );
  }

  mark(className, name) {
    this.cy.nodes(`.${className}`).removeClass(className);
    this.nodes.get(name)?.addClass(className);
  }

  /** In a large network, the links of all other switches fade. */
  choose(name) {
    if (name === this.chosen) return;
    this.chosen = name;
    this.mark("chosen", name);
    const fades = this.nodes.has(name) && this.cy.edges().length > MOST_LINKS_UNFADED;
    this.cy.batch(() =>
      this.cy.filter("[link]").forEach((element) => {
        const isNear = element.data("link").ends.some((end) => end.node === name);
        element.toggleClass("faded", fades && !isNear);
      }),
    );
  }

  layOut() {
    this.cy.resize();
    layOut(
      this.cy,
      this.hooks.roots().map((name) => this.nodes.get(name)),
    );
    this.fit();
  }

  /** Two pictures of one network are easier to compare when nothing has moved. */
  copyLayout(other) {
    this.cy.resize();
    this.nodes.forEach((node, name) => node.position({ ...other.nodes.get(name).position() }));
    shapeLinks(this.cy);
    this.fit();
  }

  showHosts(shown) {
    this.hostsWanted = shown;
    this.foldHosts(shown);
    this.layOut();
  }

  foldHosts(shown) {
    const leaves = this.cy.nodes("[kind = 'host'], [kind = 'stub']");
    const links = new Set(leaves.connectedEdges().map((edge) => edge.data("link")));
    leaves
      .union(this.cy.filter((element) => links.has(element.data("link"))))
      .toggleClass("folded", !shown);
    this.showsHosts = shown;
    this.hostsButton.setAttribute("aria-pressed", shown);
  }

  fit() {
    const elements = this.cy.elements().not(".folded");
    // Twice, because things grow or shrink with the zoom.
    this.cy.fit(elements, 24).fit(elements, 24);
    if (this.cy.zoom() > LARGEST_FIT) this.cy.zoom(LARGEST_FIT).center(elements);
    this.fitted = true;
  }

  /** Brings a switch near enough to read, and moves nothing if it is so already. */
  reveal(name, leastZoom = 0) {
    const node = this.nodes.get(name);
    if (!node) return;
    const { x, y } = node.renderedPosition();
    const inSight = x > 0 && y > 0 && x < this.cy.width() && y < this.cy.height();
    if (!inSight || this.cy.zoom() < leastZoom) {
      this.cy.zoom(Math.max(this.cy.zoom(), leastZoom * 1.6)).center(node);
      this.fitted = false;
    }
  }

  /** In steps, since each one restyles everything. */
  grow() {
    const growth =
      ZOOM_STEP **
      Math.max(Math.ceil(Math.log(LEAST_PLAIN_ZOOM / this.cy.zoom()) / Math.log(ZOOM_STEP)), 0);
    if (growth !== this.cy.scratch("growth")) {
      this.cy.scratch("growth", growth);
      this.cy.style().update();
      placePortMarks(this.cy);
    }
  }

  zoomBy(factor) {
    const renderedPosition = { x: this.cy.width() / 2, y: this.cy.height() / 2 };
    this.cy.zoom({ level: this.cy.zoom() * factor, renderedPosition });
    this.fitted = false;
  }

  onKey(event) {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const pan = event.shiftKey && PANS[event.key];
    if (pan) this.cy.panBy({ x: PAN_STEP * pan[0], y: PAN_STEP * pan[1] });
    else if (["+", "=", "-"].includes(event.key))
      this.zoomBy(event.key === "-" ? 1 / ZOOM_STEP : ZOOM_STEP);
    else if (event.key === "0") this.fit();
    else return;
    this.fitted = event.key === "0";
    event.preventDefault();
  }

  /** The caption goes into the image, so that a shared picture still says whether it was measured. */
  async save() {
    const drawn = await createImageBitmap(this.cy.png({ output: "blob", bg: "white", scale: 2 }));
    const canvas = make("canvas", { width: drawn.width, height: drawn.height + 64 });
    const context = canvas.getContext("2d");
    context.fillStyle = "white";
    context.fillRect(0, 0, canvas.width, canvas.height);
    context.drawImage(drawn, 0, 0);
    context.fillStyle = PALETTE.ink;
    context.font = `28px ${FONT}`;
    const caption = `${this.view.title}, ${this.hooks.caption()} (${this.view.provenance})`;
    context.fillText(caption, 32, drawn.height + 38, canvas.width - 64);
    make("a", { href: canvas.toDataURL(), download: "stplab.png" }).click();
  }
}
