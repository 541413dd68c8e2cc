"""What each part of a face's evidence is worth: ablation.py [--constants] [--only WORD] FOLDER...

Each folder holds recordings (`--record`) or traces with their references. Folders whose names differ only in a number
are pooled. A row gives right/wrong in percent of seconds; where there is no pulse, any rate is wrong.
"""

import argparse
import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from types import ModuleType
from unittest.mock import patch

import numpy as np

from hrmon.config.loaded import Config
from hrmon.evaluation.corpus import find_recordings
from hrmon.evidence import belief, gate
from hrmon.evidence.face import codec, lamp, likelihood, lines, nuisances, reader, spectra, witnesses
from hrmon.evidence.gatherer import SHORTEST
from hrmon.formats.reference import read_reference
from hrmon.model.reading import LEAST_CONFIDENCE
from hrmon.model.samples import Observation
from hrmon.model.window import Window
from hrmon.monitor.subject import Subject
from hrmon.sources.opener import open_file

Change = tuple[ModuleType, str, object]
UNTUNED = "SECONDS", "TOLERANCE", "HIGHEST"  # they define a right rate, or follow from the rate of sampling
MECHANISMS: dict[str, Change] = {
    "everything": (belief, "SECONDS", belief.SECONDS),
    "no lamp": (witnesses, "find_lamp", lambda window: None),
    "no codec tones": (witnesses, "locked_tones", np.zeros_like),
    "no bridged steps": (nuisances, "STEP", np.inf),
    "no bridged cuts": (nuisances, "CUT", np.inf),
    "no regression": (nuisances, "_regressed_out", lambda slopes, known: slopes),
    "no light leak": (nuisances, "LIGHT_LEAK", 0),
    "no motion leak": (nuisances, "MOTION_LEAK", 0),
    "no rounding": (nuisances, "ROUNDING", 0),
    "no resampling": (nuisances, "RESAMPLING", 0),
    "no burst limit": (witnesses, "limit_bursts", lambda x, *_: x),
    "no own mixes": (witnesses, "LOADING", 1e3),
    "no disagreement": (witnesses, "summed_power", lambda slopes: np.zeros((len(spectra.BPM), slopes.shape[1]))),
    "no grain margin": (witnesses, "GRAIN", 0),
    "no tone leak": (witnesses, "TONE_LEAK", 0),
    "no humps": (lines, "HUMP", 0),
    "no margin alone": (lines, "ALONE", 1),
    "no hue": (lines, "_blood_like", lambda amplitudes, *_, alone: np.ones(len(amplitudes))),
    "no spread": (lines, "NO_PULSE", 0),
    "no overtone": (lines, "OVERTONE", 0),
    "no chirps": (lines, "CHIRP", 0),
    "no sway": (likelihood, "SWAY", 1),
    "no owned harmonics": (likelihood, "TALLEST_HARMONIC", 0),
    "no hidden fundamentals": (likelihood, "USUAL_HARMONIC", 0),
    "no breath harmonics": (likelihood, "BREATH_FALL", 0),
    "no arch": (spectra, "ARCH", 0),
    "no prior": (likelihood, "RATE_SPREAD", 100),
    "no end to coasting": (reader, "still_there", lambda strength: 1),
    "no sharpening": (belief, "SHARPENING", 1),
}


def halved_and_doubled() -> Iterator[tuple[str, Change]]:
    for module in (lamp, codec, nuisances, witnesses, spectra, lines, likelihood, reader, belief):
        source = Path(str(module.__file__)).read_text()
        for name, value in vars(module).items():
            is_own = re.search(rf"(?m)^[A-Z_, ]*\b{name}\b[A-Z_, ]* = ", source)
            if is_own and type(value) in (int, float) and name not in UNTUNED:
                for factor in (0.5, 2):
                    changed = min(value * factor, 0.99) if value < 1 else type(value)(value * factor)
                    yield f"{name} = {changed:g}", (module, name, changed)


def windows_of(recording: str) -> list[tuple[int, int, Window]]:
    """Each second, the visit and the window."""
    subject, found, second = Subject(), [], 1
    with closing(open_file(recording, Config(None, {}, print, isolated=True))) as source:
        for observation in source.read_flat_out():
            assert isinstance(observation, Observation), "Give recordings, not videos."
            while second < observation.t:
                subject.tick(second - 1e-9)  # between whole seconds it weighs no evidence of its own
                if subject.window and not subject.obstacle and subject.window.duration >= SHORTEST:
                    found.append((second, subject.visit, subject.window))
                second += 1
            subject.add(observation, next(iter(observation.samples), None))
    return found


def errors_of(windows: list[tuple[int, int, Window]], truth: dict[int, float | None]) -> list[float]:
    readers: dict[int, reader.FaceReader] = defaultdict(reader.FaceReader)
    shown = {}
    for second, visit, window in windows:
        evidence = readers[visit].read(window)
        if round(gate.chance(evidence, evidence.rate), 2) >= LEAST_CONFIDENCE:
            shown[second] = evidence.rate
    return [abs(shown.get(second, np.nan) - (bpm or np.inf)) for second, bpm in truth.items()]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="+", type=Path)
    parser.add_argument("--constants", action="store_true", help="halve and double each, instead")
    parser.add_argument("--only", default="", help="a pattern for the rows")
    args = parser.parse_args()
    rows = dict(halved_and_doubled()) if args.constants else MECHANISMS
    rows = {row: change for row, change in rows.items() if re.search(args.only, row)}
    errors: dict[str, dict[str, list[float]]] = {row: defaultdict(list) for row in rows}
    for folder in args.folders:
        for recording, reference in find_recordings(folder, print).items():
            windows, truth = windows_of(recording), read_reference(reference, print).bpm
            if windows and windows[0][2].view != "finger":
                for row, change in rows.items():
                    with patch.object(*change):
                        errors[row][folder.name.rstrip("0123456789")] += errors_of(windows, truth)
    print(" " * 24, *(f"{name:>11}" for name in next(iter(errors.values()))))
    for row, sets in errors.items():
        shares = ((np.mean(np.array(off) <= 5), np.mean(np.array(off) > 10)) for off in sets.values())
        print(f"{row:24}", *(f"{100 * right:6.1f}/{100 * wrong:4.1f}" for right, wrong in shares))


if __name__ == "__main__":
    main()
