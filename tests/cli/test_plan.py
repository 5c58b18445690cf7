from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ora2spice import OptionError
from ora2spice.jobs.batch import find_data, is_many, plan_jobs


def plan(*sources, output="lib", name=None, library=True, report=None):
    options = {"save_model": None, "report": report, "dialect": "ngspice", "library": library}
    paths = [Path(source) for source in sources]
    data = find_data(paths, None, None)
    return plan_jobs(data, many=is_many(paths, data), output=output, name=name, **options)


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_folders_are_searched_in_depth_and_each_file_counts_once():
    wanted = ["in/a.S2P", "in/b.ts", "in/deep/c.s128p", "in/deep/d.y2p"]
    for name in [*wanted, "in/notes.txt", "in/a.subckt", "in/._a.s2p", "in/.git/e.s2p"]:
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).touch()
    again = [Path("in/deep"), Path("in/deep/../b.ts").absolute()]
    assert find_data([Path("in"), *again], None, None) == [(Path(name), None) for name in wanted]


def test_an_empty_folder_is_refused():
    Path("empty").mkdir()
    with pytest.raises(OptionError, match="no Touchstone files"):
        plan("empty")


def test_equal_stems_are_told_apart_by_folder_or_extension():
    jobs = plan("tdk/c1.s2p", "avx/C1.s2p", "x/via.s2p", "x/via.s4p", "x/alone.s2p")
    stems = ["tdk_c1", "avx_C1", "via_s2p", "via_s4p", "alone"]
    assert [job.netlist for job in jobs] == [Path("lib", f"{stem}.subckt") for stem in stems]
    assert [job.name for job in jobs] == [stem.lower() for stem in stems]


WORDS = st.sampled_from(["a", "A", "b", "a_a", "a-a", "a_s2p", "1", "\u00e9", "\u4e2d", "x" * 70])
PATHS = st.builds("{}/{}/{}.{}".format, WORDS, WORDS, WORDS, st.sampled_from(["s2p", "S2P", "ts"]))


@given(st.lists(PATHS, min_size=2, max_size=40, unique=True), st.randoms())
def test_no_two_files_or_subcircuits_share_a_name_in_any_order_of_arguments(sources, random):
    jobs = plan(*sources)
    assert len({job.netlist.name.casefold() for job in jobs}) == len(sources)
    assert len({job.name.casefold() for job in jobs}) == len(sources)
    assert set(plan(*random.sample(sources, len(sources)))) == set(jobs)


def test_names_do_not_depend_on_how_paths_are_spelled():
    sources = ["x/same/a.s2p", "y/same/a.s2p"]
    absolute = [Path(source).absolute() for source in sources]
    assert [job.netlist for job in plan(*sources)] == [job.netlist for job in plan(*absolute)]


def test_name_is_a_prefix_for_many_files():
    assert [job.name for job in plan("a.s2p", "b.s2p", name="rev2")] == ["rev2_a", "rev2_b"]
    assert [job.name for job in plan("a.s2p", name="rev2")] == ["rev2"]


@pytest.mark.parametrize(
    ("output", "library", "netlist"),
    [
        (None, False, "a.subckt"),
        ("out", False, "out"),
        ("out/", False, "out/a.subckt"),
        (".", False, "a.subckt"),
        ("out", True, "out/a.subckt"),
        ("out.cir", True, "out.cir"),
    ],
)
def test_where_the_netlist_of_one_file_goes(output, library, netlist):
    assert plan("in/a.s2p", output=output, library=library)[0].netlist == Path(netlist)


def test_many_inputs_need_folders():
    assert plan("a.s2p", "b.s2p", output="v1.2")[0].netlist == Path("v1.2/a.subckt")
    with pytest.raises(OptionError, match=r"--report all\.html names one file"):
        plan("a.s2p", "b.s2p", report="all.html")
