"""Chooses the figure that fits some results, and renders it."""

from __future__ import annotations

import io
from typing import Any, Mapping, Sequence

from ....controller.console.suggest import unknown
from ....controller.json_types import Json
from ....topologies.problems import refuse
from .against import draw_against, varied_parameters
from .cdf import draw_cdf
from .contenders import Contender, contenders_of
from .over_time import SERIES, draw_over_time, has_series
from .rows import draw_rows
from .style import SETTINGS

KINDS = ("cdf", "against", "throughput", "rtt", "rows")

_MOST_PANELS, _MOST_CURVES = 4, 12
_SAMPLES_FOR_A_CDF = 3
_LACKS = {
    "throughput": "has no throughput over time: give the lab a probe of kind iperf",
    "rtt": "has no round trips over time: it needs a run with a ping, live or over links with delay",
}


def plot(
    results: Mapping[str, Json],
    image_format: str,
    kind: str | None = None,
    against: str | None = None,
    event: int | None = None,
) -> bytes:
    """`results` are by the name of their file."""
    from matplotlib import rc_context

    contenders, place = contenders_of(results, event), ", ".join(results)
    measured = [contender for contender in contenders if contender.outages]
    kind = kind or ("against" if against else _fitting_kind(measured))
    kind = "cdf" if event and kind != "against" else kind
    image = io.BytesIO()
    with rc_context(SETTINGS):
        if kind in SERIES and not has_series(contenders, kind):
            raise refuse(place, _LACKS[kind])
        if kind in SERIES:
            figure = draw_over_time(contenders, kind)
        elif kind == "rows":
            figure = draw_rows(results)
        elif not measured:
            raise refuse(place, "has no outages to plot: give the lab probes and events")
        else:
            figure = _draw_outages(measured, kind, against, place)
        figure.savefig(image, format=image_format, dpi=300)
    return image.getvalue()


def _draw_outages(measured: Sequence[Contender], kind: str, against: str | None, place: str) -> Any:
    if kind == "cdf":
        return draw_cdf(measured)
    varied = varied_parameters(measured)
    if against and against not in varied:
        raise refuse(place, f"has {unknown('varied parameter', against, varied)}")
    if not varied:
        raise refuse(place, "has no parameter to plot against: run the lab with --vary")
    return draw_against(measured, against or varied[0])


def _fitting_kind(contenders: Sequence[Contender]) -> str:
    if not contenders or len({contender.case for contender in contenders}) > _MOST_PANELS:
        return "rows"
    if varied_parameters(contenders):
        return "against"
    if has_series(contenders, "throughput"):
        return "throughput"
    if any(c.result and len(c.result["trials"]) >= _SAMPLES_FOR_A_CDF for c in contenders) or any(
        contender.case for contender in contenders
    ):
        return "cdf"
    if all(map(_has_delays, contenders)) and has_series(contenders, "rtt"):
        return "rtt"
    return "cdf" if 1 < len(contenders) <= _MOST_CURVES else "rows"


def _has_delays(contender: Contender) -> bool:
    links = contender.result["environment"]["lab"]["links"] if contender.result else ()
    return any("delay" in link for link in links)
