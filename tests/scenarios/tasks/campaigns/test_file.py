import pytest

from scenarios.common.findings import InputError
from scenarios.tasks.campaigns.file import BUNDLED_CAMPAIGNS, read_campaign


def variants(tmp_path, text):
    (tmp_path / "c.toml").write_text(text)
    return read_campaign(tmp_path / "c.toml")[1]


def test_lists_and_grids_stand_for_every_combination(tmp_path):
    found = variants(
        tmp_path,
        """[[variant]]
        name = "Grid"
        date = [2019-12-31, 2020-12-31]
        set.simulation.seed = 2
        grid = { esg.rates.shift = [0.05, 0.2], "policy.ppe_funds_guarantee" = [true] }
        published = [1, 2, 3, 4]
        [[variant]]
        set.shock.rates = 0.01""",
    )
    assert [variant.name for variant in found] == [
        "Grid: 2019-12-31, 0.05",
        "Grid: 2019-12-31, 0.2",
        "Grid: 2020-12-31, 0.05",
        "Grid: 2020-12-31, 0.2",
        "shock.rates = 0.01",
    ]
    assert found[2].changes == {"simulation.seed": 2, "esg.rates.shift": 0.05, "policy.ppe_funds_guarantee": True}
    assert found[2].published == 3


def test_each_book_is_shocked_against_itself(tmp_path):
    found = variants(
        tmp_path,
        """[[variant]]
        name = "Book"
        case = ["a.toml", "b.toml"]
        [[variant]]
        case = ["a.toml", "b.toml"]
        grid.shock.rates = [0.01, -0.01]
        against = "Book" """,
    )
    assert [variant.against for variant in found[2:]] == ["Book: a.toml"] * 2 + ["Book: b.toml"] * 2


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("title = 'x'", "no [[variant]]"),
        ("[[variants]]\nname = 'a'", "Did you mean variant?"),
        ("[variant]\nname = 'a'", "in double brackets"),
        ("[[variant]]\nname = ' '", "variant[1].name"),
        ("[[variant]]\nshock.rates = 0.01", "Did you mean set.shock"),
        ("[[variant]]\ngrid.shock.rates = 0.01", "must be a list"),
        ("[[variant]]\nname = 'a'\n[[variant]]\nname = 'a'", '"a" is used twice'),
        ("[[variant]]\nagainst = 'b'", "no variant above"),
        ("[[variant]]\ngrid.shock.rates = [0.01, 0.02]\npublished = 1", "1 figures for 2"),
        ("format_version = 3\n[[variant]]", "Upgrade"),
        ("[[variant]]\n" + "".join(f"grid.k{n} = [1, 2, 3, 4]\n" for n in range(40)), "at most 5,000"),
    ],
)
def test_a_faulty_file_is_refused_with_its_cause(tmp_path, text, cause):
    with pytest.raises(InputError, match=r"c\.toml") as refusal:
        variants(tmp_path, text)
    assert cause in str(refusal.value)


def test_the_bundled_indices_sit_on_the_bases_that_the_thesis_uses():
    found = {variant.name: variant for variant in read_campaign(BUNDLED_CAMPAIGNS / "sensitivities.toml")[1]}
    assert found["DDSVLMM without the smile"].against == "DDSVLMM"
    assert found["SVJD on three years of quotes"].against == "SVJD"
    assert found["TMG 0.5%, G2++"].against == "TMG 0.3%"
    assert sum(variant.published is not None for variant in found.values()) == 17
