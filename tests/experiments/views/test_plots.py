import shutil
import subprocess

import pytest

from stplab.experiments import load_result, run_lab, run_study
from stplab.experiments.views.plots.against import draw_against
from stplab.experiments.views.plots.cdf import draw_cdf
from stplab.experiments.views.plots.contenders import contenders_of
from stplab.experiments.views.plots.plot import plot
from stplab.topologies import load_lab, parse_lab

from command_line import stplab
from judges import CHECKOUT, lacking
from scenario import triangle_text


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    """802.1D never recovers within this lab's two seconds."""
    folder = tmp_path_factory.mktemp("study")
    vary = {"control-delay": [0, "10ms", "40ms"], "mode": ["stp", "rstp"]}
    run_study("reroute", vary, sim=True, trials=6, out=folder)
    return folder


def svg(*results, **options):
    return plot({str(n): result for n, result in enumerate(results)}, "svg", **options).decode()


def test_a_varied_amount_is_plotted_against_with_its_unit(study):
    (axes,) = draw_against(contenders_of({"": load_result(study)}, None), "control-delay").axes
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("control-delay (ms)", "Outage (ms)")
    assert axes.get_yticklabels()[-1].get_text() == "never"
    medians = [cell["summaries"][0]["median_s"] for cell in load_result(study)["study"]["cells"]]
    assert list(axes.lines[-1].get_xdata()) == [0, 10, 40]
    assert list(axes.lines[-1].get_ydata()) == pytest.approx([m * 1000 for m in medians[1::2]])
    assert "6/6" in svg(load_result(study)) and "(simulated)" in svg(load_result(study))


def test_a_cdf_ends_below_one_by_the_share_that_never_recovered():
    results = [
        run_lab(load_lab("direct", mode=mode), sim=True, trials=4) for mode in ("rstp", "stp")
    ]
    results[1]["trials"][0]["events"][0]["probes"][0]["outage_s"] = None
    (axes,) = draw_cdf(contenders_of(dict(zip("ab", results)), None)).axes
    curves = [line for line in axes.lines if len(line.get_ydata()) > 1]
    assert [curve.get_ydata()[-1] for curve in curves] == [1, 0.75]
    assert axes.get_xscale() == "log" and len({curve.get_linestyle() for curve in curves}) == 2
    assert "802.1D (n=4, 1 never recovered)" in svg(*results)


def test_each_kind_of_result_gets_the_figure_that_fits():
    iperf = "mode: rstp\nprobes: [{from: C, to: S, kind: iperf}]\nevents: [{at: 1, down: 'A:2/1'}]"
    stream = svg(run_lab(parse_lab(triangle_text(extra=iperf)), sim=True))
    assert "Throughput (Mb/s)" in stream and "down A:2/1" in stream
    assert "Round trip (ms)" in svg(run_lab(load_lab("reroute"), sim=True))
    assert "CDF" in svg(
        load_result(CHECKOUT / "tests/experiments/results/released/bench.json"), kind="cdf"
    )


def test_a_pdf_is_a_column_wide_with_its_fonts_embedded(study, tmp_path):
    if not shutil.which("pdffonts"):
        lacking("poppler-utils")
    stplab("plot", study, "--out", tmp_path / "a.pdf")
    fonts, facts = (
        subprocess.check_output([p, tmp_path / "a.pdf"], text=True) for p in ("pdffonts", "pdfinfo")
    )
    assert "244.8 x" in facts
    assert fonts.splitlines()[2:] and all(
        "TrueType" in f and " yes yes " in f for f in fonts.splitlines()[2:]
    )


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--kind", "throughput"], "kind iperf"),
        (["--against", "delay"], "control-delay"),
        (["--event", "2"], "1: down s1:1"),
    ],
)
def test_a_figure_that_cannot_be_drawn_is_refused(study, options, words, tmp_path):
    assert words in stplab("plot", study, *options, status=2, cwd=tmp_path).stderr
