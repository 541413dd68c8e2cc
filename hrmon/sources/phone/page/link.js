// Sends samples to the computer, one request at a time. What a slow link cannot carry is dropped, never delayed.

const HELD_SECONDS = { colours: 2, frames: 1 };
const MOST = { colours: 200, frames: 15 };
const PAUSE_MS = 100;
const SLOW_MS = 450;
const TIMEOUT_MS = 3000;

const REFUSALS = {
  403: "This address is out of date. Scan the new code on the computer.",
  409: "Another phone is connected. Close the page on that one.",
};
const UNREACHABLE = "Reconnecting… Check that hrmon is running, and that both devices share a network.";

export class Link {
  #phone = Math.random().toString(36).slice(2);
  #samples = [];
  #frameBudget = MOST.frames;
  again = false; // the next message asks for a new measurement

  constructor(onState, onTrouble) {
    Object.assign(this, { onState, onTrouble });
    this.#run();
  }

  add(sample) {
    const kind = kindOf(sample);
    this.#samples = this.#samples.filter((old) => kindOf(old) === kind && old.t > sample.t - HELD_SECONDS[kind]);
    this.#samples.push(sample);
  }

  async #run() {
    for (;;) {
      const started = performance.now();
      const delivered = !this.#samples.length || (await this.#send(this.#samples.splice(0)));
      const took = performance.now() - started;
      await new Promise((resume) => setTimeout(resume, delivered ? Math.max(PAUSE_MS - took, 0) : 500));
    }
  }

  async #send(samples) {
    const kind = kindOf(samples[0]);
    const kept = thinned(samples, kind === "frames" ? Math.floor(this.#frameBudget) : MOST.colours);
    const body = kind === "frames" ? packed(kept) : JSON.stringify(kept.map(({ t, colour }) => [t, ...colour]));
    const started = performance.now();
    const abort = new AbortController();
    const timer = setTimeout(() => abort.abort(), TIMEOUT_MS);
    try {
      const asking = this.again;
      const address = `${kind}?phone=${this.#phone}${asking ? "&again" : ""}`;
      const response = await fetch(address, { method: "POST", body, signal: abort.signal });
      if (response.ok && asking) this.again = false;
      if (response.ok) this.onState(await response.json());
      else this.onTrouble(REFUSALS[response.status] ?? `The computer refused the data (${response.status}). Reload the page.`);
      return response.ok;
    } catch {
      this.onTrouble(UNREACHABLE);
      return false;
    } finally {
      clearTimeout(timer);
      const room = SLOW_MS / (performance.now() - started);
      this.#frameBudget = Math.min(MOST.frames, Math.max(1, room < 1 ? kept.length * room : this.#frameBudget + 0.5));
    }
  }
}

function kindOf(sample) {
  return sample.jpeg ? "frames" : "colours";
}

// Evenly spread and ending with the newest, so that a slow link lowers the frame rate and leaves no holes.
function thinned(samples, count) {
  if (samples.length <= count) return samples;
  return Array.from({ length: count }, (_, i) => samples[Math.round(((i + 1) * samples.length) / count) - 1]);
}

function packed(frames) {
  return new Blob(
    frames.flatMap(({ t, jpeg }) => {
      const header = new DataView(new ArrayBuffer(12));
      header.setFloat64(0, t, true);
      header.setUint32(8, jpeg.length, true);
      return [header, jpeg];
    }),
  );
}
