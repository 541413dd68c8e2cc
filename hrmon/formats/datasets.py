"""The references of public data sets. The true rate comes from the waveform, as in the field's papers: the
oximeter's own figure lags, and in some of UBFC-rPPG it wraps at 128."""

import json
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from hrmon import dsp
from hrmon.arrays import Array
from hrmon.errors import SourceError

FS, SECONDS = 30, 10


def _ubfc_2(text: str) -> tuple[Array, Array]:
    """a row each for the waveform, the rate and the time"""
    wave, _, t = (np.array(line.split(), float) for line in text.splitlines() if line.strip())
    return t, wave


def _ubfc_1(text: str) -> tuple[Array, Array]:
    """lines of milliseconds, rate, oxygen and waveform"""
    ms, _, _, wave = np.array([line.split(",") for line in text.split()], float).T
    return ms / 1000, wave


def _pure(text: str) -> tuple[Array, Array]:
    """PURE's "/FullPackage" and "/Image" lists"""
    document = json.loads(text)
    start = document["/Image"][0]["Timestamp"]
    samples = [((entry["Timestamp"] - start) / 1e9, entry["Value"]["waveform"]) for entry in document["/FullPackage"]]
    t, wave = np.array(samples, float).T
    return t, wave


def _read(parse: Callable[[str], tuple[Array, Array]], path: Path) -> tuple[Array, Array]:
    """Each second from the tenth, and the rate over the ten before it."""
    try:
        t, wave = parse(path.read_text("utf-8-sig"))
        grid = np.arange(0, min(t[-1], 86_400), 1 / FS)
        wave = np.interp(grid, t, wave)
    except OSError as error:
        raise SourceError(f"Cannot read '{path}': {error.strerror}.", "Check the path.") from None
    except (ValueError, LookupError, TypeError):
        raise SourceError(f"'{path}' does not hold {parse.__doc__}.", "Download it again.") from None
    spans = {
        second: slice((second - SECONDS) * FS, second * FS) for second in range(SECONDS, round(len(grid) / FS) + 1)
    }
    rates = [(second, _rate(wave[span], grid[span])) for second, span in spans.items() if np.ptp(wave[span]) > 0]
    seconds, bpm = np.array(rates).reshape(-1, 2).T
    return seconds, bpm


def _rate(wave: Array, t: Array) -> float:
    """The spectrum's peak, made exact by timing the beats."""
    spectrum = dsp.spectrum(dsp.detrend(wave, FS), FS)
    rough = spectrum.peak()
    if np.interp(rough / 2, spectrum.bpm, spectrum.power, left=0) > 0.5 * spectrum.power.max():
        rough /= 2
    intervals = [beat.interval for beat in dsp.find_beats(wave, t, rough) if beat.interval]
    return 60 * len(intervals) / sum(intervals) if sum(intervals) > 0.6 * SECONDS else rough


DATA_SETS = {
    "ground_truth.txt": partial(_read, _ubfc_2),
    "*.ground_truth.txt": partial(_read, _ubfc_2),
    "*.xmp": partial(_read, _ubfc_1),
    "*.json": partial(_read, _pure),
}
