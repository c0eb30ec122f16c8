import os
import shutil
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

pytest_plugins = ["tests.browser", "tests.command"]

ROOT = Path(__file__).parent.parent

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def _own_prefect_home(tmp_path_factory):
    """No test reads or changes the developer's Prefect profile, or uses their server."""
    with pytest.MonkeyPatch.context() as patch:
        for name in [name for name in os.environ if name.startswith("PREFECT_")]:
            patch.delenv(name)
        patch.setenv("PREFECT_HOME", str(tmp_path_factory.mktemp("prefect-home")))
        yield


@pytest.fixture(scope="session")
def shared():
    """Third-party files that the project may not hold."""
    folder = ROOT.parent / "shared"
    if not folder.is_dir():
        pytest.skip("needs third-party data in ../shared")
    return folder


@pytest.fixture
def rbts(tmp_path):
    """The RBTS as published, case A with lines: a study with no outage history."""
    study = tmp_path / "rbts"
    shutil.copytree(ROOT / "data" / "raw" / "network", study / "network")
    (study / "study.toml").write_text("[plan]\nreclosers = 20\n")
    return study
