import pytest

from browser import chromium
from strict import raising_faults


@pytest.fixture(autouse=True)
def _no_fault_goes_unseen(request):
    if "contains_faults" in request.keywords:
        yield
    else:
        with raising_faults():
            yield


@pytest.fixture(scope="session")
def _chromium():
    with chromium() as page:
        yield page


@pytest.fixture
def page(_chromium):
    yield _chromium
    _chromium.open("about:blank")
