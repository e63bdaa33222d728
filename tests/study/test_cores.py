import pytest

from rnn_core.study import cores


@pytest.fixture
def machine(tmp_path, monkeypatch):
    """Describes the control groups of a machine with 64 cores, and returns the thread counts that torch is given."""
    given = []
    monkeypatch.delenv("OMP_NUM_THREADS", raising=False)
    monkeypatch.setattr("torch.get_num_threads", lambda: 64)
    monkeypatch.setattr("torch.set_num_threads", given.append)
    monkeypatch.setattr(cores, "CGROUPS", tmp_path)
    monkeypatch.setattr(cores, "OWN_CGROUPS", tmp_path / "own")

    def describe(files):
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text)
        return given

    return describe


def version_1(quota):
    own = "4:memory:/docker/1f\n3:cpu,cpuacct:/docker/1f\n"
    return {"own": own, "cpu,cpuacct/cpu.cfs_quota_us": quota, "cpu,cpuacct/cpu.cfs_period_us": "100000\n"}


@pytest.mark.parametrize(
    ("files", "threads"),
    [
        ({}, 64),
        ({"own": "0::/\n", "cpu.max": "max 100000\n"}, 64),
        ({"own": "0::/\n", "cpu.max": "200000 100000\n"}, 2),
        ({"own": "0::/\n", "cpu.max": "50000 100000\n"}, 1),
        ({"own": "0::/\n", "cpu.max": "9900000 100000\n"}, 64),
        ({"own": "0::/pod/app\n", "pod/cpu.max": "250000 100000\n", "pod/app/cpu.max": "max 100000\n"}, 3),
        (version_1("400000\n"), 4),
        (version_1("-1\n"), 64),
    ],
)
def test_threads_stay_within_the_quota(machine, files, threads):
    machine(files)
    assert cores.usable_threads() == threads


def test_workers_divide_the_quota_and_not_the_machine(machine):
    given = machine(version_1("400000\n"))
    cores.divide_threads(2)
    assert given == [2]


def test_the_users_own_count_overrules_the_quota(machine, monkeypatch):
    machine(version_1("400000\n"))
    monkeypatch.setenv("OMP_NUM_THREADS", "64")
    assert cores.usable_threads() == 64
