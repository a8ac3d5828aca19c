from tutorial import follow


def test_the_tutorial_on_real_switches(tmp_path):
    assert follow(with_root=True, folder=tmp_path) == 2
    assert '"provenance":"measured on Open vSwitch' in (tmp_path / "rstp.html").read_text()
