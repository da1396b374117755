import json
import threading

import pytest

import exact_bupp as bupp


@pytest.fixture
def stop_after_each_task(monkeypatch, tmp_path):
    """Solve again through a checkpoint, and hold each stop against the unbroken run."""

    def solve(method, alone):
        stop, plain, stops = threading.Event(), method.run, 0

        def stopping(*arguments):
            result = plain(*arguments)
            stop.set()
            return result

        monkeypatch.setattr(method, "run", stopping)
        state = tmp_path / "state"
        while True:
            stop.clear()
            options = {"checkpoint": bupp.Checkpoint(state), "workers": 1, "stop": stop}
            found = bupp.optimal_pricing(alone.instance, proof=True, **options)
            assert found.revenue <= alone.revenue <= found.upper_bound
            assert bupp.verify(bupp.certificate(found))
            if found.status == "optimal":
                break
            stops += 1
        assert stops > 2 and json.loads(state.read_text())["version"] > 1

    return solve
