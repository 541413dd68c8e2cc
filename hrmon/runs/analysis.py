"""Reading a whole file, flat out."""

import os
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing

from hrmon.config.loaded import Config
from hrmon.model.reading import Reading
from hrmon.model.samples import Observation
from hrmon.runs.pipeline import Pipeline
from hrmon.sources.base import Source
from hrmon.sources.opener import open_file

PATIENCE = 10.0  # seconds; long, so that the output does not depend on how busy the machine is


def analyze(
    file: str | os.PathLike[str], estimator: str = "auto", *, settings: Mapping[str, object] | None = None
) -> list[Reading]:
    """A reading for each whole second, subject and estimator of a video, a trace, a recording or "demo".

    `settings` has the keys of `--set`, as in `{"ica.solver": "jade", "faces": 2}`. The user's settings file and
    environment are not read. Raises `HrmonError` for a bad file or setting.
    """
    config = Config(None, {**(settings or {}), "estimator": estimator}, warnings.warn, isolated=True)
    with closing(open_file(os.fspath(file), config)) as source:
        return list(readings_of(source, config))


def readings_of(source: Source, config: Config, tap: Callable[[Observation], None] | None = None) -> Iterator[Reading]:
    pipeline = Pipeline(source, config, PATIENCE)
    for item in source.read() if tap else source.read_flat_out():
        observation = pipeline.observe(item)
        if tap:
            tap(observation)
        yield from (reading for reading in pipeline.feed(observation) if reading.t.is_integer())
