import pytest

from riskcore.parallel import run_all


def test_cancelling_starts_no_further_task():
    started = []

    def cancel(fraction, message):
        if fraction:
            raise InterruptedError

    with pytest.raises(InterruptedError):
        run_all([lambda: started.append(1)] * 50, "Working", cancel, workers=1)
    assert len(started) < 5
