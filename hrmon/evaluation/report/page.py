"""One self-contained page. Everything that a user named passes through `_text`."""

import html
from collections.abc import Iterable, Iterator, Sequence

from hrmon.evaluation.report import charts
from hrmon.evaluation.scores import TITLES, rank
from hrmon.formats.reference import Reference
from hrmon.formats.summary import TITLES as SUMMARY_TITLES
from hrmon.formats.summary import Summaries, cells_of
from hrmon.model.reading import Reading
from hrmon.runs.batch import Outcome
from hrmon.text import printable

_HEAD = """<!doctype html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<title>hrmon report</title>
<style>
body { font: 15px/1.5 system-ui, sans-serif; color: #1d2230; background: #fff }
body { max-width: 64rem; margin: 2rem auto; padding: 0 1rem }
h1::before { content: "♥ "; color: #d62f55 }
h2 { border-top: 1px solid #dde; padding-top: 1.2rem; overflow-wrap: anywhere }
.notice { padding: .6rem 1rem; border-radius: .5rem; background: #fdf3d9 }
h3 { margin-bottom: 0 }
img { width: 100% } img.small { width: 20.5rem; max-width: 100% }
table { border-collapse: collapse; margin: 1rem 0; font-variant-numeric: tabular-nums }
th, td { padding: .25rem .7rem; text-align: right; white-space: nowrap; border-bottom: 1px solid #dde }
th:first-child, td:first-child { text-align: left }
</style>
<h1>hrmon report</h1>
"""


def report_page(recordings: Sequence[tuple[Outcome, Reference | None]], *, best_only: bool = False) -> str:
    """`best_only` draws the waveform and spectrogram of just one estimator for each recording."""
    parts = [_HEAD, *_agreement([(outcome, truth) for outcome, truth in recordings if truth])]
    for outcome, truth in recordings:
        parts += _recording(outcome, truth, best_only)
    return "\n".join(parts) + "\n</html>\n"


def _agreement(recordings: Sequence[tuple[Outcome, Reference]]) -> Iterator[str]:
    labels = dict.fromkeys(reading.estimator for outcome, _ in recordings for reading in outcome.readings)
    if scores := rank(recordings, labels):
        yield "<h2>Agreement with the reference</h2>"
        yield _table(TITLES.values(), [score.as_row().values() for score in scores])
        yield "<p>Bland-Altman plots. Solid line: the bias. Dashed: the 95 % limits of agreement (LoA).</p>"
        for score in (score for score in scores if score.pairs):
            yield f'<img class="small" alt="Bland-Altman plot" src="{charts.bland_altman(score)}">'


def _recording(outcome: Outcome, truth: Reference | None, best_only: bool) -> Iterator[str]:
    summaries = Summaries()
    several = any(reading.subject > 1 for reading in outcome.readings)
    series: dict[str, list[Reading]] = {}
    for reading in outcome.readings:
        summaries.add(reading)
        series.setdefault(reading.estimator + f", person {reading.subject}" * several, []).append(reading)
    simulated = any(summary.simulated for summary in summaries.values())
    yield f"<h2>{_text(outcome.name)}{' (simulated)' * simulated}</h2>"
    yield _table(
        SUMMARY_TITLES[2:], [[name, *cells_of(s)[3:]] for name, s in zip(series, summaries.values(), strict=True)]
    )
    for notice in dict.fromkeys(s.rhythm.notice for s in summaries.values() if s.rhythm and s.rhythm.notice):
        yield f'<p class="notice">{_text(notice)}</p>'
    drawn = {name: rs for name, rs in series.items() if any(r.bpm or r.spectrum for r in rs)}
    yield f'<img alt="Rate over time" src="{charts.rates(drawn, truth)}">'
    for name in sorted(drawn, key=lambda name: -sum(bool(r.bpm) for r in drawn[name]))[: 1 if best_only else None]:
        first = drawn[name][0]
        picture = charts.signals(drawn[name], outcome.waveform(first.subject, first.estimator))
        yield f'<h3>{_text(name)}</h3><img alt="Waveform and spectrogram" src="{picture}">'
        if any(beat.interval for reading in drawn[name] for beat in reading.beats):
            yield f'<img alt="Beat intervals and Poincaré plot" src="{charts.beats(drawn[name])}">'


def _table(header: Iterable[str], rows: Iterable[Iterable[object]]) -> str:
    head = "".join(f"<th>{_text(title)}</th>" for title in header)
    body = "".join("<tr>" + "".join(f"<td>{_text(cell)}</td>" for cell in row) + "</tr>" for row in rows)
    return f"<table><tr>{head}</tr>{body}</table>"


def _text(value: object) -> str:
    return "–" if value is None else html.escape(printable(value))
