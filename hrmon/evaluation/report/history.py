"""The page of `hrmon history`."""

from collections.abc import Sequence

from hrmon.evaluation.report import charts, html
from hrmon.evaluation.trends import Section

MEANINGS = {
    "Times": "Local. A dot is the mean of its day or hour.",
    "Usual range": "Shaded: the middle four fifths of this person's last 30 measurements.",
    "RMSSD, SDNN": "Heart-rate variability: from one beat's interval to the next, and over all of them.",
}


def history_page(sections: Sequence[Section]) -> str:
    parts = []
    for section in sections:
        parts += [f"<h2>{html.text(section.heading)}</h2>"] * bool(section.heading)
        parts += [f'<img alt="{html.text(trend.title)}" src="{charts.trend(trend)}">' for trend in section.trends]
        parts += [*(html.table(*table) for table in section.tables), f"<p>{html.text(section.remark)}</p>"]
    return html.page("hrmon history", {}, [*parts, html.definitions(MEANINGS)])
