import tempfile
from contextlib import contextmanager
from pathlib import Path

from tests.browser.driver import serve

# Resolves to the milliseconds from the next key press until the first metric has changed and been painted.
WATCH = """() => { window.latency = new Promise(resolve => {
    const read = () => document.querySelector('[data-testid=stMetric]').textContent, before = read();
    let start;
    document.addEventListener('keydown', () => { start = performance.now() }, {once: true, capture: true});
    const observer = new MutationObserver(() => {
        if (read() === before) return;
        observer.disconnect();
        requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - start)));
    });
    observer.observe(document.body, {subtree: true, childList: true, characterData: true});
    setTimeout(() => resolve(Infinity), 60000);
}) }"""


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
