"""The plugin hooks."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

import pluggy

if TYPE_CHECKING:
    from hrmon.plugins.estimator import Estimator
    from hrmon.plugins.sink import Sink
    from hrmon.plugins.source import Source

hookspec = pluggy.HookspecMarker("hrmon")
hookimpl = pluggy.HookimplMarker("hrmon")


@hookspec
def hrmon_estimators() -> "Iterable[type[Estimator]]":
    """Return the estimator classes that this plugin offers."""
    raise NotImplementedError


@hookspec
def hrmon_sinks() -> "Iterable[type[Sink]]":
    """Return the sink classes that this plugin offers."""
    raise NotImplementedError


@hookspec
def hrmon_sources() -> "Iterable[type[Source]]":
    """Return the source classes that this plugin offers."""
    raise NotImplementedError
