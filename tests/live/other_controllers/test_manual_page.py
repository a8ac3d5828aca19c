import json

import pytest

from judges import CHECKOUT
from tutorial import follow_page


@pytest.mark.timeout(1800)
def test_from_an_application_to_a_figure(tmp_path):
    (tmp_path / "examples").symlink_to(CHECKOUT / "examples")
    assert follow_page("your-controller.md", tmp_path) == 3
    assert (tmp_path / "delay.pdf").read_bytes().startswith(b"%PDF")
    cells = json.loads((tmp_path / "mine/result.json").read_text())["study"]["cells"]
    near, _, far = (cell["summaries"][0] for cell in cells)
    assert (far["n"], far["never_recovered"]) == (6, 0) and far["median_s"] > near["median_s"]
