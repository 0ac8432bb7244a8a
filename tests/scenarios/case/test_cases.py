import pytest

from scenarios.case.documents import MAX_EXTENDED, bundled_cases
from scenarios.case.loading import load_case
from scenarios.common.findings import InputError


def write(folder, text, name="case.toml"):
    (folder / name).parent.mkdir(exist_ok=True)
    (folder / name).write_text(text, encoding="utf-8")
    return folder / name


@pytest.mark.parametrize("name", bundled_cases())
def test_every_bundled_case_loads(name):
    assert load_case(name).name == name


def test_paths_are_relative_to_the_file_that_holds_them(tmp_path):
    write(tmp_path, '[market]\ncurve = "curve.csv"', "base/case.toml")
    case = load_case(write(tmp_path, "extends = 'base'\n[market]\nswaptions = 'quotes\\swaptions.csv'"))
    assert case.market.curve.file == tmp_path / "base" / "curve.csv"
    assert case.market.swaptions.file == tmp_path / "quotes" / "swaptions.csv"


def test_later_cases_win_and_published_figures_are_not_inherited(tmp_path):
    case = load_case(write(tmp_path, 'extends = ["reference", "market-2019-12-31"]', "mine.toml"))
    assert (case.name, str(case.valuation_date), case.policy.guarantee) == ("mine", "2019-12-31", "gross")
    assert case.published is None


def test_a_new_file_drops_the_old_one_s_date_and_a_new_model_its_parameters(tmp_path):
    assert load_case("reference", ["market.swaptions=mine.csv"]).market.swaptions.date is None
    held = write(tmp_path, 'extends = "reference"\n[esg.rates.parameters]\na = 0.01')
    assert load_case(held, ["esg.rates.model=ddlmm"]).esg.rates.parameters == {"a": 0.01}
    assert load_case(held, ["esg.rates.model=g2pp"]).esg.rates.parameters == {}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_case_saved_by_notepad_reads_the_same(tmp_path, encoding):
    (tmp_path / "case.toml").write_bytes('description = "Épargne"\r\n[simulation]\r\npaths = 12\r\n'.encode(encoding))
    case = load_case(tmp_path / "case.toml")
    assert (case.description, case.simulation.paths) == ("Épargne", 12)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[simulation]\npahts = 10", r"key simulation\.pahts: there is no such key\. Did you mean simulation\.paths\?"),
        ("shift = 0.05", r"Did you mean esg\.rates\.shift\?"),
        ("[simulation]\npaths = 100_000_000_000", r"simulation\.paths: .* less than or equal to 10000000"),
        ("[simulation]\nhorizon = true", r"simulation\.horizon"),
        ("[esg.rates]\nshift = nan", r"esg\.rates\.shift: nan should be a finite number"),
        ('[esg.rates]\nshift = "10%"', r"write 0\.025 for 2\.5%"),
        ('[esg.rates]\nmodel = "lmm"', r'no model "lmm"\. Choose among ddlmm'),
        ("simulation = 3", "should be a table of keys"),
        ("[esg.rates]\nshift = 0,1", r"not valid TOML: .*line 2"),
        ('extends = "case.toml"', "leads back to itself"),
        ('extends = "referense"', r"key extends: referense: .*Did you mean reference\?"),
        ("extends = 3", "key extends"),
        (f"extends = {['reference'] * MAX_EXTENDED}", f"at most {MAX_EXTENDED} files"),
        ("format_version = 99", "Upgrade vifalm"),
        ("a = " + "[" * 5000 + "]" * 5000, "nested too deeply|not valid TOML"),
    ],
    ids=lambda value: value[:24],
)
def test_a_faulty_case_names_the_file_the_key_and_the_cause(tmp_path, text, message):
    with pytest.raises(InputError, match=message) as refusal:
        load_case(write(tmp_path, text))
    assert str(refusal.value).startswith("case.toml")
