// A saved run, or two side by side.

function showRuns(views, top) {
  const reel = new Reel(views.map((view) => view.base));
  reel.extend(
    views.map((view) => view.steps),
    Math.max(...views.map((view) => view.end)),
  );
  reel.seek(0);
  const stage = new Stage(views, reel);
  top.append(...stage.choosers);
  const figures = views.map((view) =>
    make("section.figures", {}, [
      make("div.row", {}, make("h2", {}, `Figures of ${view.title}`), badge(view)),
      view.table.rows.length > 0 && table(view.table),
      failureList(view),
      view.notes.map((note) => make("p.faint", {}, note)),
    ]),
  );
  fill(document.body, [make("main.screen", {}, top, stage.elements), figures]);
  stage.start();
  return stage;
}
