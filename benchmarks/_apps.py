import tempfile
from contextlib import contextmanager
from pathlib import Path

from tests.browser.driver import serve


@contextmanager
def bare_app(source: str):
    """A server for this script, on loopback, with Streamlit's own defaults otherwise."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / ".streamlit").mkdir()
        (folder / ".streamlit/config.toml").write_text("server.address = 'localhost'\nbrowser.gatherUsageStats = false")
        (folder / "bare.py").write_text(source)
        with serve(folder / "bare.py", folder) as server:
            yield server
