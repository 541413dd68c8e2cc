"""Finding recordings that have a reference."""

from pathlib import Path

from hrmon.errors import SourceError
from hrmon.formats.reference import Reference, read_reference, read_ubfc
from hrmon.runs.batch import Outcome
from hrmon.sources.opener import TABLE_SUFFIXES
from hrmon.text import Warn

BESIDE, UBFC = ".ref.csv", "ground_truth.txt"
SUFFIXES = (".mp4", ".mov", ".m4v", ".avi", ".mkv", ".webm", ".mpg", ".ts", *TABLE_SUFFIXES)


def find_recordings(folder: Path, warn: Warn) -> dict[str, Path]:
    """Each recording under the folder, with its reference."""
    if not folder.is_dir():
        raise SourceError(f"There is no folder '{folder}'.", "Check the path.")
    found = {}
    for reference in sorted([*folder.rglob(f"*{BESIDE}"), *folder.rglob(UBFC)]):
        if reference.name.startswith("._"):  # what macOS leaves in archives
            continue
        stem = "vid" if reference.name == UBFC else reference.name.removesuffix(BESIDE)
        beside = [path for path in reference.parent.iterdir() if path.stem == stem and path.suffix.lower() in SUFFIXES]
        if beside:
            found[str(min(beside, key=lambda path: SUFFIXES.index(path.suffix.lower())))] = reference
        else:
            warn(f"'{reference}' has no recording beside it.")
    if not found:
        raise SourceError(
            f"'{folder}' holds no recording with a reference.",
            f"Put NAME{BESIDE} beside each recording, or give a UBFC-rPPG folder.",
        )
    return found


def reference_for(outcome: Outcome, warn: Warn, path: Path | None) -> Reference | None:
    """From `path`, or else from the file beside the recording, if there is one."""
    recording = Path(outcome.name)
    beside = recording.with_name(recording.stem + BESIDE)
    if path is None and not beside.is_file():
        return None
    path = path or beside
    return read_ubfc(path) if path.name == UBFC else read_reference(path, warn, outcome.epoch)
