"""The app's colours."""

from textual.theme import Theme


def _theme(name: str, background: str, foreground: str, muted: str, line: str, band: str, inks: str) -> Theme:
    pulse, spectrum, good, fair, *series = inks.split()
    named = {
        "pulse": pulse,
        "spectrum": spectrum,
        "good": good,
        "fair": fair,
        "muted": muted,
        "line": line,
        "band": band,
    }
    return Theme(
        name=f"hrmon-{name}",
        dark=name == "dark",
        primary=spectrum,
        accent=pulse,
        success=good,
        warning=fair,
        error=pulse,
        background=background,
        surface=background,
        panel=background,
        foreground=foreground,
        variables={f"ink-{role}": colour for role, colour in (named | {"text": foreground}).items()}
        | {f"ink-{index}": colour for index, colour in enumerate([pulse, spectrum, good, fair, *series])},
    )


THEMES = [
    _theme(
        "dark",
        "#10131a",
        "#e6e9f0",
        "#8b93a7",
        "#394156",
        "#1b2b40",
        "#ff5c7c #5cb8ff #4fd6a5 #f5c05c #b794ff #ff9357 #52dde6 #c6d95a",
    ),
    _theme(
        "light",
        "#fbfaf7",
        "#1d2230",
        "#626a7d",
        "#c2c6d1",
        "#e0ebf6",
        "#d01f48 #1668b8 #0b7f57 #946200 #7040d0 #c2500f #067a85 #62730a",
    ),
]
