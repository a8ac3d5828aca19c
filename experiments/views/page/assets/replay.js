// A saved run, or two side by side.

function showRuns(views, top) {
  const timeline = new Timeline(views.map((view) => view.base));
  timeline.extend(
    views.map((view) => view.steps),
    Math.max(...views.map((view) => view.end)),
  );
  timeline.seek(0);
  const player = new Player(views, timeline);
  top.append(...player.choosers);
  const figures = views.map((view) =>
    make("section.figures", {}, [
      make("div.row", {}, make("h2", {}, `Figures of ${view.title}`), badge(view)),
      view.table.rows.length > 0 && table(view.table),
      failureList(view),
      view.notes.map((note) => make("p.faint", {}, note)),
    ]),
  );
  fill(document.body, [make("main.screen", {}, top, player.elements), figures]);
  player.start();
  return player;
}
