import pytest

from browser import chromium


@pytest.fixture(scope="session")
def _chromium():
    with chromium() as page:
        yield page


@pytest.fixture
def page(_chromium):
    yield _chromium
    _chromium.open("about:blank")
