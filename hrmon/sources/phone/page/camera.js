// The phone's camera, as timestamped colour means or small JPEG frames.

const FRAME_SIDE = 480;
const JPEG_QUALITY = 0.9;
const MEAN_SIDE = 96;

const PROBLEMS = {
  NotAllowedError: "The camera was refused. Allow it in this site's settings, then tap again.",
  NotFoundError: "This device has no camera. Open the address on a phone.",
  NotReadableError: "Another app is using the camera. Close it, then tap again.",
};

export class Camera {
  #stream = null;
  #canvas = document.createElement("canvas");
  #context = this.#canvas.getContext("2d", { willReadFrequently: true });
  hasTorch = false;

  constructor(video) {
    this.video = video;
  }

  get running() {
    return this.#stream?.getVideoTracks()[0].readyState === "live";
  }

  // Calls onSample with { t, colour } or { t, jpeg }. Throws an Error that is fit to show.
  async start(mode, onSample) {
    this.stop();
    if (!navigator.mediaDevices?.getUserMedia) {
      throw new Error("This browser cannot use the camera. Open the address in Safari, Chrome or Firefox.");
    }
    try {
      const facingMode = mode === "finger" ? "environment" : "user";
      const wanted = { facingMode, width: 640, height: 480, frameRate: 30 };
      this.video.srcObject = this.#stream = await navigator.mediaDevices.getUserMedia({ video: wanted });
      await this.video.play();
    } catch (error) {
      throw new Error(PROBLEMS[error.name] ?? `The camera did not start (${error.name}). Reload the page.`);
    }
    this.hasTorch = mode === "finger" && (await this.#lightTorch());
    this.#eachFrame((t) => onSample(mode === "finger" ? { t, colour: this.#mean() } : { t, jpeg: this.#jpeg() }));
  }

  stop() {
    this.#stream?.getTracks().forEach((track) => track.stop());
    this.#stream = null;
  }

  async #lightTorch() {
    const [track] = this.#stream.getVideoTracks();
    if (!track.getCapabilities?.().torch) return false;
    return track.applyConstraints({ advanced: [{ torch: true }] }).then(() => true, () => false);
  }

  #eachFrame(handle) {
    const { video } = this;
    const stream = this.#stream;
    let shown = -1;
    const next = () => (video.requestVideoFrameCallback ? video.requestVideoFrameCallback(step) : requestAnimationFrame(step));
    const step = (now, frame) => {
      if (stream !== this.#stream) return;
      next();
      if (video.videoWidth && (frame || video.currentTime !== shown)) {
        shown = video.currentTime;
        handle((frame?.captureTime ?? frame?.presentationTime ?? now) / 1000);
      }
    };
    next();
  }

  #draw(longerSide) {
    const { videoWidth, videoHeight } = this.video;
    const scale = Math.min(1, longerSide / Math.max(videoWidth, videoHeight));
    const [width, height] = [videoWidth, videoHeight].map((side) => Math.round(side * scale));
    if (this.#canvas.width !== width || this.#canvas.height !== height) Object.assign(this.#canvas, { width, height });
    this.#context.drawImage(this.video, 0, 0, width, height);
    return [width, height];
  }

  #mean() {
    const { data } = this.#context.getImageData(0, 0, ...this.#draw(MEAN_SIDE));
    const sums = [0, 0, 0, 0];
    for (let i = 0; i < data.length; i++) sums[i & 3] += data[i];
    return sums.slice(0, 3).map((sum) => (4 * sum) / data.length);
  }

  // Not toBlob, which waits for idle time and so delivers late and out of order.
  #jpeg() {
    this.#draw(FRAME_SIDE);
    const text = atob(this.#canvas.toDataURL("image/jpeg", JPEG_QUALITY).split(",")[1]);
    const bytes = new Uint8Array(text.length);
    for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
    return bytes;
  }
}
