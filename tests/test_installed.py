"""The product from a built wheel, in an environment that cannot see the checkout."""

import json
import site
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest


def _run(*command, cwd):
    done = subprocess.run(list(map(str, command)), cwd=cwd, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.server
def test_init_and_plan_from_a_wheel(tmp_path):
    # The wheel is built from the source archive, so a file missing from either shows.
    _run(sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path, cwd=Path(__file__).parents[1])
    environment = tmp_path / "environment"
    venv.create(environment, with_pip=True)
    paths = sysconfig.get_paths("venv", vars={"base": environment, "platbase": environment})
    scripts = Path(paths["scripts"])
    _run(
        scripts / "python",
        "-m",
        "pip",
        "install",
        "--no-deps",
        "--no-index",
        *tmp_path.glob("*.whl"),
        cwd=tmp_path,
    )
    # This lends the dependencies. A folder added so has its own .pth files, such as the checkout's, ignored.
    Path(paths["purelib"], "dependencies.pth").write_text("\n".join(site.getsitepackages()), encoding="utf-8")
    home = _run(scripts / "python", "-c", "import model; print(model.__file__)", cwd=tmp_path)
    assert Path(home.strip()).is_relative_to(environment)

    _run(scripts / "recloser", "init", "my study", cwd=tmp_path)
    answer = json.loads(_run(scripts / "recloser", "plan", "my study", "--json", cwd=tmp_path))
    assert len(answer["placement"]) == sum(answer["allocation"].values()) == 20
    assert Path(answer["run_dir"]).is_relative_to(tmp_path / "my study" / "processed" / "runs")
    assert answer["placement"][0] in Path(answer["run_dir"], "report.html").read_text(encoding="utf-8")
