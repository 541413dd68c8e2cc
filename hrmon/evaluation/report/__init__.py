"""The HTML report. It needs the optional matplotlib."""

from importlib.util import find_spec

from hrmon.errors import UsageError

if find_spec("matplotlib") is None:
    raise UsageError("--report needs matplotlib.", "In hrmon's folder, run: pip install '.[report]'")
