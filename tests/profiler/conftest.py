import time

import pytest
from support.profiling import cgroups, processes_of


@pytest.fixture
def scratch(tmp_path):
    """A --dir with a file of the user's in it. The test fails unless it is left just so."""
    folder = tmp_path / "my disk: $HOME"
    folder.mkdir()
    (folder / "data").write_text("precious")
    earlier_cgroups = cgroups()
    yield folder
    assert [path.name for path in folder.iterdir()] == ["data"]
    assert (folder / "data").read_text() == "precious"
    deadline = time.monotonic() + 5
    while processes_of(folder) and time.monotonic() < deadline:
        time.sleep(0.05)
    assert not processes_of(folder)
    assert not [path for path in cgroups() - earlier_cgroups if is_abandoned(path)]


def is_abandoned(cgroup):
    """Another run on this machine may have cgroups of its own, but those have members."""
    for _ in range(20):
        try:
            if (cgroup / "cgroup.procs").read_text():
                return False
        except OSError:
            return False
        time.sleep(0.05)
    return True
