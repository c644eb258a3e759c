import subprocess
import sys
import tomllib
from pathlib import Path

ROOT = Path(__file__).parents[1]


def test_requirements_pin_exactly_what_pyproject_asks_for():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    pins = (ROOT / "requirements.txt").read_text().splitlines()
    assert sorted(pins) == sorted(line.replace(">=", "==") for line in project["dependencies"])


def test_importing_loads_no_interface():
    code = "import sys, riskcore; print([m for m in ('streamlit', 'plotly', 'yfinance') if m in sys.modules])"
    assert subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True).strip() == "[]"
