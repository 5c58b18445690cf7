import shutil

import pytest

from tests.conftest import require
from tests.report.browser import start_chromium


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    require(shutil.which("chromedriver"), "chromedriver")
    with start_chromium(tmp_path_factory.mktemp("profile")) as driver:
        yield driver
