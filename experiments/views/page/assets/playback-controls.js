// Plays, pauses and steps a reel, by button and by key.

// A failover of milliseconds would flash by, so this pace stops at each change and hurries between.
const EACH_CHANGE = 0;
const DWELL_SECONDS = 1.3;
const HURRY = 12;
const PACES = [
  [EACH_CHANGE, "each change"],
  [1, "real time"],
  [5, "5 times"],
  [25, "25 times"],
];
const MOST_STEPS_TO_DWELL = 400;

class Transport {
  constructor(stage) {
    this.stage = stage;
    this.playing = false;
    this.moves = {
      Home: () => stage.reel.frames.length && stage.reel.show(stage.reel.frames[0].step),
      ArrowLeft: () => stage.reel.stepBack(),
      ArrowRight: () => stage.reel.stepForward(),
      End: () => stage.reel.seek(stage.reel.end),
    };
    const mover = (text, title, key) => button(text, title, () => this.go(this.moves[key]));
    this.playButton = make(
      "button.primary",
      { type: "button", title: "Space", onclick: () => this.play(!this.playing) },
      "Play",
    );
    this.pace = new Chooser("Pace", () => {}).offer(
      PACES,
      stage.reel.frames.length > MOST_STEPS_TO_DWELL ? 5 : EACH_CHANGE,
    );
    this.clock = make("span.clock");
    this.strip = new Strip((time) => this.go(() => stage.reel.seek(time)));
    this.controls = make("div.row", {}, [
      mover("Start", "To the start (Home)", "Home"),
      mover("◀ Back", "Step back (Left)", "ArrowLeft"),
      this.playButton,
      mover("Next ▶", "Step forward (Right)", "ArrowRight"),
      mover("End", "To the end (End)", "End"),
      this.clock,
      this.pace.element,
    ]);
    this.element = make("div.transport", {}, this.controls, this.strip.element);
  }

  go(move) {
    this.play(false);
    move();
    this.stage.show();
  }

  play(playing) {
    const { reel } = this.stage;
    this.playing = playing;
    this.playButton.textContent = playing ? "Pause" : "Play";
    cancelAnimationFrame(this.request);
    if (!playing) return;
    if (reel.time >= reel.end) this.moves.Home();
    this.dwelling = 0;
    this.request = requestAnimationFrame((now) => this.tick(now, now));
  }

  tick(before, now) {
    const { reel } = this.stage;
    this.advance(Math.min((now - before) / 1000, 0.25));
    this.stage.show();
    if (reel.time >= reel.end && !reel.nextStep()) this.play(false);
    else this.request = requestAnimationFrame((next) => this.tick(now, next));
  }

  advance(seconds) {
    const { reel } = this.stage;
    if (this.pace.value !== EACH_CHANGE) return reel.seek(reel.time + seconds * this.pace.value);
    this.dwelling -= seconds;
    if (this.dwelling > 0) return;
    const step = reel.nextStep();
    if (!step || step.at > reel.time + seconds * HURRY)
      return reel.seek(reel.time + seconds * HURRY);
    reel.show(step);
    this.dwelling = DWELL_SECONDS;
  }

  /** Keys that a focused control needs for itself are left to it. */
  onKey(event) {
    const focused = event.target.tagName;
    if (event.shiftKey || event.ctrlKey || event.metaKey || event.altKey || focused === "SELECT")
      return;
    if (event.key === " " && focused !== "BUTTON") this.play(!this.playing);
    else if (Object.hasOwn(this.moves, event.key) && event.target !== this.strip.slider)
      this.go(this.moves[event.key]);
    else return;
    event.preventDefault();
  }

  show(time) {
    this.clock.textContent = formatClock(time);
    this.strip.show(time);
  }
}
