"""`hrmon cameras`."""

from hrmon.cli.terminal import say, table_text, write_out


def cameras() -> None:
    """List this computer's cameras by name.

    Examples:
        hrmon cameras
    """
    from hrmon.sources.camera import WITHOUT_ONE, list_cameras

    if found := list_cameras():
        write_out([table_text(("source", "name"), found.items())])
    else:
        say(f"No camera was found. {WITHOUT_ONE}")
