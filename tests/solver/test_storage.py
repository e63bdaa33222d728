"""`save` and `load`, and pickles, which hold the same record."""

import copy
import io
import json
import os
import pickle
import pickletools
import subprocess
import sys
import zipfile
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest

from rnn_core import (
    Clamped,
    Dirichlet,
    Disk,
    Elliptic,
    Free,
    InputError,
    Neumann,
    Plate,
    Polygon,
    Problem,
    Rectangle,
    Robin,
    Settings,
    example,
    load,
    save,
    solve,
)
from rnn_core.solver.settings import METHODS
from rnn_core.solver.solution import solve_together
from rnn_core.solver.storage import archive
from rnn_core.solver.storage.pickles import held_bytes

L_SHAPE = Polygon([(0, 0), (2, 0), (2, 1), (1, 1), (1, 2), (0, 2)])
HOLE = Disk((0.5, 0.5), 0.2)
SMALL = Settings(method="scaling", n=12, m=60, hidden=(20,))
COARSE = Settings(method="patches", m=60, n=11, tolerance=1e-3)
CASES = {
    "example": lambda: (example("1.3", 2), replace(SMALL, method="bp")),
    "corner terms": lambda: (Problem.from_data("poisson", 1, Dirichlet()), replace(SMALL, method="bp", hidden=())),
    "modes": lambda: (Problem.from_data("biharmonic", 1, Clamped(), L_SHAPE), replace(SMALL, corners="on")),
    "load": lambda: (
        Problem.from_data(Elliptic(convection=(1, 2), reaction=-3), 0, Dirichlet(), point_loads={(0.3, 0.6): 1}),
        replace(SMALL, activation="tanh"),
    ),
    "floating": lambda: (Problem.from_data("poisson", "x - 0.5", Neumann()), SMALL),
    "hole": lambda: (
        Problem.from_data(
            "poisson", "q", {HOLE: Robin(2, 1), "rest": Dirichlet("q x")}, Rectangle() - HOLE, parameters={"q": 3}
        ),
        COARSE,
    ),
    "materials": lambda: (
        Problem.from_data(Elliptic({HOLE: 5, "rest": 1}), 1, Dirichlet("abs(x - 1/3)")),
        COARSE,
    ),
    "far plate": lambda: (
        Problem.from_data(Plate(), 1, {"left": Clamped(), "rest": Free()}, Rectangle((1e6, 1e6 + 1), (0, 1))),
        COARSE,
    ),
}


@cache
def solved(name):
    return solve(*CASES[name]())


def saved(value, folder):
    save(value, folder / "kept.rnn")
    return folder / "kept.rnn"


def members(path):
    with zipfile.ZipFile(path) as opened:
        return {name: opened.read(name) for name in opened.namelist()}


def repack(path, contents, compression=zipfile.ZIP_STORED):
    with zipfile.ZipFile(path, "w", compression) as opened:
        for name, data in contents.items():
            opened.writestr(name, data)


def edit(path, change):
    contents = members(path)
    record = json.loads(contents["record.json"])
    change(record)
    repack(path, contents | {"record.json": json.dumps(record)})


def npy(array, **options):
    buffer = io.BytesIO()
    np.save(buffer, array, **options)
    return buffer.getvalue()


@pytest.mark.parametrize("name", CASES)
def test_a_solution_comes_back_to_the_last_bit(name, tmp_path):
    solution = solved(name)
    points = solution.problem.domain.cells(7)[0]
    for again in (load(saved(solution, tmp_path)), pickle.loads(pickle.dumps(solution)), copy.deepcopy(solution)):
        for member in ("problem", "settings", "residual", "seconds", "limit", "history"):
            assert getattr(again, member) == getattr(solution, member)
        assert (again.problem.example, again.problem.declared) == (solution.problem.example, solution.problem.declared)
        for order in ((0, 0), (1, 1)):
            np.testing.assert_array_equal(again(points.x, points.y, *order), solution(points.x, points.y, *order))
    assert load(saved(solution.problem, tmp_path)) == solution.problem


@pytest.mark.parametrize("method", METHODS)
def test_every_built_in_method_is_saved(method, tmp_path):
    (solution,) = solve_together(example("1.1"), [replace(SMALL, method=method, steps=3, max_patches=4)])
    assert np.array_equal(load(saved(solution, tmp_path)).values, solution.values)


def test_a_loaded_solution_gives_the_same_answers_and_the_same_file(tmp_path):
    solution = solved("hole")
    first = saved(solution, tmp_path).read_bytes()
    again = load(tmp_path / "kept.rnn")
    assert (again.estimate, again.flux(HOLE)) == (solution.estimate, solution.flux(HOLE))
    assert again.problem.with_parameters({"q": 1}) == solution.problem.with_parameters({"q": 1})
    assert saved(again, tmp_path).read_bytes() == first


def test_loading_draws_factors_and_unpickles_nothing(tmp_path, monkeypatch):
    for name in ("modes", "corner terms", "materials"):
        save(solved(name), tmp_path / name)
    for owner, function in ((np.random, "default_rng"), (np.linalg, "svd"), (pickle, "loads"), (pickle, "load")):
        monkeypatch.setattr(owner, function, None)
    for name in ("modes", "corner terms", "materials"):
        assert load(tmp_path / name)(0.2, 0.3) == solved(name)(0.2, 0.3)


def test_another_processor_gets_the_same_values(tmp_path):
    """There an SVD gives null vectors of other signs. The first release stored no modes, and must fit them again."""
    for name in CASES:
        save(solved(name), tmp_path / f"{name}.rnn")
    code = """
import json, pathlib, pickle, sys
released = pathlib.Path(sys.argv[2])
for name in ("torsion-l-modes", "clamped-l-modes"):
    expected = json.loads((released / "values.json").read_text())[name]
    found = pickle.loads((released / f"{name}.pickle").read_bytes())["solution"](expected["x"], expected["y"])
    assert abs(found - expected["u"]).max() < 1e-6 * max(expected["u"])
from rnn_core import load
print(json.dumps({path.stem: load(path).values[::500].tolist() for path in pathlib.Path(sys.argv[1]).iterdir()}))
"""
    released = Path(__file__).parents[1] / "study" / "released" / "pickles"
    environment = os.environ | {"OPENBLAS_CORETYPE": "Nehalem", "ATEN_CPU_CAPABILITY": "default"}
    there = json.loads(subprocess.check_output([sys.executable, "-c", code, tmp_path, released], env=environment))
    for name in CASES:
        rounding = 1e-14 * abs(solved(name).coefficients).sum()
        np.testing.assert_allclose(there[name], solved(name).values[::500], rtol=1e-12, atol=rounding)


def test_a_pickle_names_no_private_class():
    solution = solved("materials")
    problem = solved("hole").problem
    parts = [problem.domain, problem.conditions, solution.problem.equation, problem.equation, solution.history, SMALL]
    data = pickle.dumps([solution, solved("modes"), problem, *parts], protocol=3)
    named = {argument for code, argument, _ in pickletools.genops(data) if code.name == "GLOBAL"}
    assert {name for name in named if "rnn_core" in name} == {"rnn_core.solver.storage.pickles unpickled"}
    assert pickle.loads(data)[3:] == parts


def test_the_memory_of_a_bare_solution_leaves_out_weights_that_its_seed_gives():
    weights = 8 * 20 * 60
    assert 8 * 60 < held_bytes(solved("example").bare()) < weights < len(pickle.dumps(solved("example")))
    assert held_bytes(solved("hole").bare()) > solved("hole").coefficients.nbytes


def test_a_problem_that_no_text_spells_pickles_but_is_not_saved(tmp_path):
    problem = replace(solved("floating").problem, exact=example("1.1").exact)
    assert pickle.loads(pickle.dumps(problem)) == problem
    with pytest.raises(InputError, match="no text spells"):
        saved(problem, tmp_path)


def test_a_patch_fit_opens_where_the_borders_are_split_otherwise(tmp_path):
    """A later version may find more places where boundary data kinks, or fewer."""
    solution = solved("materials")
    path = saved(solution, tmp_path)
    edit(path, lambda record: record["problem"].update(boundary="dirichlet(abs(x - 0.6))"))
    np.testing.assert_array_equal(load(path).values, solution.values)


def test_a_failed_save_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    path = saved(example("1.1"), tmp_path)

    def fail(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(OSError, match="No space left"):
        save(solved("example"), path)
    assert load(path) == example("1.1")
    assert list(tmp_path.iterdir()) == [path]


def test_saving_keeps_a_link_and_the_permissions(tmp_path):
    path = saved(example("1.1"), tmp_path)
    path.chmod(0o600)
    (tmp_path / "link").symlink_to(path)
    save(example("1.2"), str(tmp_path / "link"))
    assert (load(path), path.stat().st_mode & 0o777) == (example("1.2"), 0o600)


def test_wrong_arguments_are_named(tmp_path):
    with pytest.raises(FileNotFoundError):
        load(tmp_path / "none.rnn")
    for call, cause in [
        (lambda: save("wall.rnn", example("1.1")), "a problem or a solution first"),
        (lambda: save(example("1.1"), None), "must name a file"),
        (lambda: save(example("1.1"), tmp_path), "folder"),
        (lambda: save(example("1.1"), tmp_path / "none" / "a.rnn"), "No such file"),
        (lambda: load(tmp_path / "none.rnn"), "No such file"),
        (lambda: load(tmp_path), "folder"),
        (lambda: load(saved(solved("example"), tmp_path), method="rnn"), "made by the method 'bp'"),
    ]:
        with pytest.raises(InputError, match=cause):
            call()


@pytest.mark.parametrize(
    ("data", "cause"),
    [(b"", "empty"), (pickle.dumps(1), "pickle"), (b"[problem]", "not a file that"), (npy([1]), "not a file that")],
)
def test_another_kind_of_file_is_named(data, cause, tmp_path):
    (tmp_path / "other").write_bytes(data)
    with pytest.raises(InputError, match=cause):
        load(tmp_path / "other")


def test_a_cut_file_is_refused_and_a_changed_byte_never_changes_a_value(tmp_path):
    solution = solved("corner terms")
    path = saved(solution, tmp_path)
    whole = path.read_bytes()
    refusals = 0
    for place in range(2, len(whole), 37):
        path.write_bytes(whole[:place])
        with pytest.raises(InputError, match="damaged"):
            load(path)
        path.write_bytes(whole[:place] + bytes([whole[place] ^ 0x10]) + whole[place + 1 :])
        try:
            assert load(path)(0.3, 0.4) == solution(0.3, 0.4)
        except InputError:
            refusals += 1
    assert refusals > len(whole) / 37 / 2


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda record: record.update(version=2, fit={"$array": "new"}), "newer version, in format 2"),
        (lambda record: record.update(version="1"), "damaged"),
        (lambda record: record.update(fit_kind="os.system"), "kind 'os.system'.*Upgrade"),
        (lambda record: record["settings"].update(later=1), "setting 'later'.*Upgrade"),
        (lambda record: record["problem"].update(later="1"), "part 'later'.*Upgrade"),
        (lambda record: record["settings"].update(method="RBF"), r"load\(path, method="),
        (lambda record: record["settings"].update(m=20_000), "damaged.*shape"),
        (lambda record: record["problem"].update(source="__import__('os')"), "cannot be loaded"),
        (lambda record: record["problem"].update(boundary="dirichlet(1)"), "no longer has the values"),
        (lambda record: record["fit"].pop("level"), "lacks the entry 'level'"),
        (lambda record: record["fit"]["corners"][0].update(terms=[[0, 10**9, 1.0]]), "damaged.*power"),
        (lambda record: record.update(more=[record["samples"]] * 9), "damaged"),
    ],
)
def test_a_newer_or_edited_record_is_refused(change, cause, tmp_path):
    path = saved(solved("corner terms"), tmp_path)
    edit(path, change)
    with pytest.raises(InputError, match=cause):
        load(path)


def test_arrays_hold_only_as_many_plain_numbers_as_are_there(tmp_path):
    path = saved(solved("corner terms"), tmp_path)
    contents = members(path)
    vast = io.BytesIO()
    np.lib.format.write_array_header_1_0(vast, {"descr": "<f8", "fortran_order": False, "shape": (10**12,)})
    for data, cause in [
        (npy(np.array([print]), allow_pickle=True), "plain numbers"),
        (vast.getvalue(), "0 numbers"),
        (npy(np.full(60, np.nan)), "no longer has the values"),
    ]:
        repack(path, contents | {"fit/coefficients.npy": data})
        with pytest.raises(InputError, match=cause):
            load(path)
    big_endian = npy(solved("corner terms").coefficients.astype(">f8"))
    repack(path, contents | {"fit/coefficients.npy": big_endian}, zipfile.ZIP_DEFLATED)
    assert load(path)(0.3, 0.4) == solved("corner terms")(0.3, 0.4)


def test_an_oversized_file_is_neither_read_nor_written(tmp_path, monkeypatch):
    path = saved(solved("example"), tmp_path)
    repack(tmp_path / "swollen", members(path) | {"fit/coefficients.npy": bytes(10**7)}, zipfile.ZIP_DEFLATED)
    with pytest.raises(InputError, match=r"too large.*unpack"):
        load(tmp_path / "swollen")
    monkeypatch.setattr(archive, "MAX_BYTES", 1000)
    for call in (lambda: load(path), lambda: save(solved("example"), path)):
        with pytest.raises(InputError, match=r"too large.*limit is 1,000"):
            call()
