"""`hrmon config`."""

import re

from hrmon.cli import options as o
from hrmon.cli.terminal import say, table_text, write_out
from hrmon.text import MASK, masked_address

_SECRET_NAME = re.compile("password|token|secret|(api|write|read)_?key")


def config(
    estimator: o.Estimators = None,
    mode: o.Mode = None,
    faces: o.Faces = None,
    config_file: o.ConfigFile = None,
    sets: o.Set = None,
    plugin: o.Plugins = None,
) -> None:
    """Show the settings in force, and where each came from.

    Examples:
        hrmon config --config box.toml
    """
    from hrmon.config.layers import default_file

    loaded = o.load_config(config_file, sets, plugin, estimator=estimator, mode=mode, faces=faces)
    loaded.choices()
    rows = []
    for name, model in loaded.models.items():
        for field, info in model.model_fields.items():
            key = f"{name}.{field}".lstrip(".")
            given = loaded.given.get(key)
            default = None if info.is_required() else info.get_default(call_default_factory=True)
            value = getattr(loaded.table(name, model), field) if given else default
            rows.append((key, _shown(field, value), given.origin if given else "default"))
    write_out([table_text(("setting", "value", "from"), rows)])
    if not config_file:
        say(f"Without --config or $HRMON_CONFIG, settings are read from {default_file()}")


def _shown(field: str, value: object) -> str:
    if value and (hasattr(value, "get_secret_value") or _SECRET_NAME.search(field)):
        return MASK
    if isinstance(value, list):
        return ", ".join(map(str, value))
    if isinstance(value, str) and "://" in value:
        return masked_address(value)
    return "" if value is None else str(value).lower() if isinstance(value, bool) else str(value)
