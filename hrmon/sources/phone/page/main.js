import { Camera } from "./camera.js";
import { Link } from "./link.js";
import { show, showMessage, showResult, showStopped } from "./view.js";

const NO_TORCH = "The torch cannot be lit here: point the covered lens at a lamp.";

const camera = new Camera(document.getElementById("camera"));
const buttons = [...document.querySelectorAll("button[aria-pressed]")];
const stop = document.getElementById("stop");
const again = document.getElementById("again");
const lens = document.getElementById("lens");
let mode = null;
let lastMode = null;

const link = new Link(
  (state) => {
    if (mode && state.result && !link.again) {
      choose(null);
      again.hidden = !state.result.again;
      return showResult(state.result, state.result.bpm ? "finished" : "no result");
    }
    const needsLamp = mode === "finger" && !camera.hasTorch && !state.bpm;
    if (mode) show({ ...state, hint: [state.hint && `${state.hint}.`, needsLamp && NO_TORCH].filter(Boolean).join(" ") });
  },
  (trouble) => mode && showMessage("not connected", trouble),
);

async function choose(chosen, nextLens = false) {
  mode = chosen;
  lastMode = mode ?? lastMode;
  again.hidden = lens.hidden = true;
  camera.stop();
  camera.video.classList.toggle("mirrored", mode === "face");
  buttons.forEach((button) => button.setAttribute("aria-pressed", button.id === mode));
  stop.hidden = !mode;
  if (!mode) return showStopped();
  keepAwake(); // before anything is awaited: iOS grants it only inside the tap
  showMessage("starting", "");
  buttons.forEach((button) => (button.disabled = true));
  try {
    await camera.start(mode, (sample) => link.add(sample), nextLens);
    lens.hidden = !camera.hasOtherLenses;
  } catch (error) {
    await choose(null);
    showMessage("no camera", error.message);
  }
  buttons.forEach((button) => (button.disabled = false));
}

function keepAwake() {
  navigator.wakeLock?.request("screen").catch(() => {}); // refused in battery-saving mode
}

buttons.forEach((button) => button.addEventListener("click", () => button.id === mode || choose(button.id)));
lens.addEventListener("click", () => choose(mode, true));
again.addEventListener("click", () => {
  link.again = true;
  choose(lastMode);
});
stop.addEventListener("click", () => choose(null));

// Locking the phone ends the camera, the torch and the wake lock.
document.addEventListener("visibilitychange", () => mode && !document.hidden && !buttons[0].disabled && choose(mode));
setInterval(() => mode && !document.hidden && !buttons[0].disabled && !camera.running && choose(mode), 2000);
