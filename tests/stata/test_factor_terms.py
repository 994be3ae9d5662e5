"""i.name has one meaning, and what was matched on factor terms can be verified."""

import shutil

import numpy as np
import pytest

import finestrat
from tests.stata.session import in_memory, refusal, same_process, session
from tests.support import ROOT

MATCH = "fsassign, matchon(i.village c.age##c.age) id(hhid) seed(1) audit(design.json)"


@pytest.fixture
def pool(baseline):
    baseline.run("keep if mod(hhid, 5) == 0")
    return baseline


@pytest.mark.parametrize("change", ["village = 9 - village", "age = age + 1"])
def test_verify_sees_a_change_under_a_factor_term(pool, change):
    pool.run(MATCH.replace("i.village c.age##c.age", "i.village#c.age"))
    printed = pool.run("fsassign, verify(design.json)")
    assert ("Verified" in printed, "absent" in printed) == (True, False)
    pool.run(f"replace {change} in 1")
    assert refusal(pool, "fsassign, verify(design.json)")[0] == 9


def test_a_record_from_the_first_release_is_checked_in_full(pool, tmp_path):
    """Its commands sent an indicator for each village, and the record names those."""
    shutil.unpack_archive(ROOT / "tests/bridge/released/clients-0.1.0.zip", tmp_path / "first")
    first = session(pool.folder, pool.temporary, same_process, tmp_path / "first" / "stata_ado")
    first.data = pool.data
    first.run(MATCH)
    pool.data = first.data
    printed = pool.run("fsassign, verify(design.json)")
    assert ("2.village" in printed, "absent" in printed) == (True, False)
    pool.run("replace village = 9 - village in 1")
    assert refusal(pool, "fsassign, verify(design.json)")[0] == 9


@pytest.mark.parametrize(
    ("setting", "factor"),
    [("", "i.village"), ("", "ib3.village"), ("", "ibn.village"), ("fvset base last village", "i.village")],
)
def test_a_factor_is_one_variable_whatever_stands_beside_it(pool, setting, factor):
    pool.run('generate sex = cond(female, "she", "he")')
    data = in_memory(pool) | {"squared": pool.data["age"] ** 2}
    expected = finestrat.assign(data, match_on=["i.village", "sex", "age", "squared"], id="hhid", seed=1)
    pool.run(f"{setting}\nfsassign, matchon({factor} sex c.age##c.age) id(hhid) seed(1)")
    assert np.array_equal(pool.data["fs_arm"], expected.data["fs_arm"])
    printed = pool.run(f"fsbalance {factor} c.age#c.age")
    assert all(f"Village: {level}" in printed for level in range(1, 9))


def test_a_regression_keeps_the_base_that_was_chosen(trial):
    trial.run("fvset base 3 village\nfsivreg savings i.village")
    assert [name for _, name in trial.e["b"].columns][:3] == ["1.village", "2.village", "4.village"]


def test_levels_keep_their_factor_names_up_to_statas_limit(trial):
    trial.run("generate long code = 5000 * village\nfsivreg savings i.code")
    names = [name for _, name in trial.e["b"].columns]
    assert names[:2] + names[-4:] == [
        "10000.code",
        "15000.code",
        "30000.code",
        "_35000_code",
        "_40000_code",
        "_cons",
    ]


def test_a_product_is_remembered_as_its_variables(stata):
    stata.run("fsexample baseline\nfsassign in 1/200, matchon(c.age##c.age income) seed(1)")
    assert "match_on age income" in stata.run("fsassign in 1/300, extend seed(2)").replace(
        "matchon()", "match_on"
    )
