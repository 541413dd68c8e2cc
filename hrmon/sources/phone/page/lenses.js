// Choosing among a phone's back lenses. The one that `facingMode` gives may have no torch, or may be several lenses
// that switch at close range.

const REMEMBERED = "hrmon-lens";
const COMBINED = /dual|triple/i;

// Their names and abilities are told only once the camera has been allowed.
export async function backLenses() {
  const cameras = (await navigator.mediaDevices.enumerateDevices()).filter(({ kind }) => kind === "videoinput");
  const facesBack = (lens) => lens.getCapabilities?.().facingMode?.includes("environment") || /back|rear/i.test(lens.label);
  return cameras.filter(facesBack).sort((a, b) => COMBINED.test(a.label) - COMBINED.test(b.label));
}

// `open` takes constraints and gives a stream. With `next`, the lens after the remembered one is taken and remembered.
export async function openBackLens(open, next) {
  const exactly = (id) => open({ deviceId: { exact: id } });
  let chosen = recall();
  if (next) {
    const ids = (await backLenses()).map(({ deviceId }) => deviceId);
    chosen = ids[(ids.indexOf(chosen) + 1) % ids.length];
  }
  const stream = (chosen && (await exactly(chosen).catch(() => null))) || (await withTorch(open, exactly));
  remember(stream.getVideoTracks()[0].getSettings().deviceId);
  return stream;
}

async function withTorch(open, exactly) {
  const usual = () => open({ facingMode: "environment" });
  const stream = await usual();
  const lenses = await backLenses();
  if (lenses.length < 2 || (hasTorch(stream) && !COMBINED.test(stream.getVideoTracks()[0].label))) return stream;
  close(stream); // a phone opens one lens at a time
  for (const { deviceId } of lenses) {
    const other = await exactly(deviceId).catch(() => null);
    if (other && hasTorch(other)) return other;
    if (other) close(other);
  }
  return usual();
}

function hasTorch(stream) {
  return !!stream.getVideoTracks()[0].getCapabilities?.().torch;
}

function close(stream) {
  stream.getTracks().forEach((track) => track.stop());
}

// A private window may refuse storage.
let inMemory = null;

function recall() {
  try {
    return inMemory ?? localStorage.getItem(REMEMBERED);
  } catch {
    return null;
  }
}

function remember(id) {
  inMemory = id;
  try {
    localStorage.setItem(REMEMBERED, id);
  } catch {}
}
