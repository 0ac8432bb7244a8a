"""A campaign file, and the variants that its lists and grids stand for."""

import datetime
import itertools
import math
import os
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field, StringConstraints

from scenarios.case.case import Case
from scenarios.case.documents import (
    BUNDLED_CASES,
    CaseLike,
    Document,
    bundled_cases,
    check_format,
    read_case,
    read_toml,
)
from scenarios.case.loading import parse
from scenarios.common.findings import InputError
from scenarios.common.frames import with_files
from scenarios.common.section import Section

CAMPAIGN_FORMAT = 2
"""A campaign file reads the same in both formats, because each of its cases states its own format."""
BUNDLED_CAMPAIGNS = BUNDLED_CASES.with_name("campaigns")
MAX_VARIANTS = 5000
BASE = "base"


class InlineCase(dict[str, Any]):
    """A case written out in full within a campaign. If it states no `format_version`, it is of format 1."""


def _case_reference(value: Any) -> Any:
    """Check the value here, because pydantic would drop the folder that a path written in a file is relative to."""
    if not isinstance(value, str | Path | dict):
        raise ValueError("give a case's name or file between quotes")
    return InlineCase(value) if isinstance(value, dict) else value


def _listed(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


CaseReference = Annotated[Any, AfterValidator(_case_reference)]
Cases = Annotated[tuple[CaseReference, ...], BeforeValidator(_listed)]
Text = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=200)]


class VariantKeys(Section):
    name: Text | None = None
    group: Text | None = None
    case: Cases = ()
    overlay: Cases = ()
    date: Annotated[tuple[datetime.date, ...], BeforeValidator(_listed)] = ()
    set: dict[str, Any] = Field(default_factory=dict)
    grid: dict[str, Any] = Field(default_factory=dict)
    hold: Annotated[tuple[Literal["rates", "equity"], ...], BeforeValidator(_listed)] = ()
    against: Text = BASE
    published: Annotated[tuple[float, ...], BeforeValidator(_listed)] = ()


class CampaignKeys(Section):
    title: Text | None = None
    source: Text | None = None
    base: CaseReference = "reference"
    set: dict[str, Any] = Field(default_factory=dict)
    variant: tuple[VariantKeys, ...] = Field(min_length=1, max_length=MAX_VARIANTS)
    solvency: bool = False
    """Whether each variant also gets its own funds, its SCR and its solvency ratio."""
    skip_inapplicable: bool = False
    """Whether a variant whose shock has nothing to move in the case is left out with its reason, and does not fail."""


class StoredVariant(Section):
    name: str
    case: Case
    group: str | None = None
    against: str = BASE
    published: float | None = None


class StoredCampaign(Section):
    """A campaign with each case written out, as a run folder keeps it. It reads back as a campaign file."""

    title: str
    source: str | None = None
    base: Case
    variant: tuple[StoredVariant, ...]
    solvency: bool = False


@dataclass(frozen=True)
class Variant:
    name: str
    layers: Mapping[str, Any]
    """The variant's `case`, `overlay` and `date`, where it has them."""
    changes: Mapping[str, Any]
    """The values that the variant sets, by dotted case key."""
    group: str | None = None
    hold: tuple[str, ...] = ()
    against: str = BASE
    published: float | None = None

    def settings(self) -> dict[str, Any]:
        return {**self.layers, **self.changes}

    def description(self) -> str:
        held = [f"{section} not refitted" for section in self.hold]
        return ", ".join([*(f"{key} = {_shown(value)}" for key, value in self.settings().items()), *held])


def find_campaign(name: str | os.PathLike[str]) -> Path:
    bundled = {path.stem: path for path in sorted(BUNDLED_CAMPAIGNS.glob("*.toml"))}
    if Path(name).is_file():
        return Path(name).absolute()
    if name in bundled:
        return bundled[str(name)]
    if (Path(name) / "case.toml").is_file():  # a campaign's run folder
        return Path(name).absolute() / "case.toml"
    if name in bundled_cases():
        raise InputError(f"{name}: this is a case, not a campaign. To vary it, run: alm campaign --base {name}.")
    raise InputError(f"{name}: there is no such campaign file. The bundled campaigns are {', '.join(bundled)}.")


def read_campaign(file: CaseLike) -> tuple[CampaignKeys, list[Variant]]:
    """Read a campaign from a bundled name, a file or a dict. A campaign with no title takes its file's name."""
    if isinstance(file, Mapping):
        place, title, document = "the campaign's dict", "Campaign", _with_whole_cases(file)
    else:
        path = find_campaign(file)
        place, title, document = path.name, path.stem, read_toml(path)
    check_format(document, place, CAMPAIGN_FORMAT)
    if "variant" not in document and not any(key.lower().startswith("var") for key in document):
        raise InputError(f"{place}: it has no [[variant]]. To vary a case, run: alm campaign --base {place}.")
    if "variant" in document and not (isinstance(document["variant"], list) and document["variant"]):
        raise InputError(f"{place}, key variant: start each variant with a line [[variant]], in double brackets.")
    _refuse_bare_case_keys(document, place)
    keys = parse(CampaignKeys, document, place)
    entries: list[tuple[VariantKeys, list[Variant]]] = []
    problems, room = [], MAX_VARIANTS
    for number, entry in enumerate(keys.variant, 1):
        try:
            variants = [_paired(variant, entries) for variant in _expanded(entry, room)]
        except ValueError as error:
            problems.append(f"{place}, key variant[{number}]: {error}.")
            variants = []
        entries.append((entry, variants))
        room -= len(variants)
    variants = [variant for _, members in entries for variant in members]
    names = Counter([BASE, *(variant.name for variant in variants)])
    problems += [f'{place}: the name "{name}" is used twice. Give each its own.' for name in names if names[name] > 1]
    if problems:
        raise InputError(*problems)
    return keys.model_copy(update={"title": keys.title or title}), variants


def _with_whole_cases(keys: Mapping[str, Any]) -> Document:
    """Read the cases that a campaign's dict gives as dicts in the same way as any other case given as a dict."""

    def whole(case: Any) -> Any:
        return read_case(case) if isinstance(case, Mapping) else case

    document = {key: whole(value) if key == "base" else value for key, value in with_files(keys).items()}
    if isinstance(entries := document.get("variant"), list):
        document["variant"] = [
            entry | {"case": [*map(whole, _listed(entry["case"]))]}
            if isinstance(entry, dict) and "case" in entry
            else entry
            for entry in entries
        ]
    return document


def _refuse_bare_case_keys(document: Document, place: str) -> None:
    problems = [
        f"{place}, key variant[{number}].{key}: a case key goes under set or grid. Did you mean set.{key}?"
        for number, entry in enumerate(document.get("variant", ()), 1)
        if isinstance(entry, dict)
        for key in entry
        if key in Case.model_fields and key not in VariantKeys.model_fields
    ]
    if problems:
        raise InputError(*problems)


def dotted(keys: Document, prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Nested tables as dotted keys. A table that names a file stays whole, as it replaces the old file."""
    for key, value in keys.items():
        if isinstance(value, dict) and value and "file" not in value:
            yield from dotted(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value


def _expanded(entry: VariantKeys, room: int) -> Iterator[Variant]:
    layers = {key: values for key in ("case", "overlay", "date") if (values := getattr(entry, key))}
    grid, fixed = dict(dotted(entry.grid)), dict(dotted(entry.set))
    if faulty := [key for key, values in grid.items() if not isinstance(values, list) or not values]:
        raise ValueError(f"grid.{faulty[0]} must be a list of values, such as [0.05, 0.2]")
    if twice := grid.keys() & fixed.keys():
        raise ValueError(f"{min(twice)} is both in set and in grid")
    axes = [*layers.items(), *grid.items()]
    count = math.prod(len(values) for _, values in axes)
    if count > room:
        raise ValueError(f"it stands for {count:,} variants, and a campaign holds at most {MAX_VARIANTS:,}")
    if entry.published and len(entry.published) != count:
        raise ValueError(f"published has {len(entry.published)} figures for {count} variants")
    for rank, point in enumerate(itertools.product(*(values for _, values in axes))):
        variant = Variant(
            name="",
            layers=dict(zip(layers, point, strict=False)),
            changes=fixed | dict(zip(grid, point[len(layers) :], strict=True)),
            group=entry.group,
            hold=entry.hold,
            against=entry.against,
            published=entry.published[rank] if entry.published else None,
        )
        varying = ", ".join(_shown(value) for value, (_, values) in zip(point, axes, strict=True) if len(values) > 1)
        name = ": ".join(filter(None, [entry.name, varying])) if entry.name else variant.description()
        yield replace(variant, name=name[:200] or "unchanged")


def _paired(variant: Variant, earlier: list[tuple[VariantKeys, list[Variant]]]) -> Variant:
    """Resolve `against`. When it names a list or a grid, the member that agrees with the variant is meant."""
    names = {other.name for _, members in earlier for other in members}
    if variant.against == BASE or variant.against in names:
        return variant
    family = [other for entry, members in earlier if entry.name == variant.against for other in members]
    if not family:
        raise ValueError(f'against is "{variant.against}", and no variant above has that name')
    own = variant.settings()
    varying = [key for key, value in family[0].settings().items() if any(o.settings()[key] != value for o in family)]
    for other in family:
        if all(own.get(key) == other.settings()[key] for key in varying):
            return replace(variant, against=other.name)
    raise ValueError(f'"{variant.against}" has no member with the same {", ".join(varying)} as "{variant.name}"')


def _shown(value: Any) -> str:
    if isinstance(value, dict) and ("name" in value or "file" in value):
        return str(value.get("file", value.get("name")))
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {_shown(item)}" for key, item in value.items()) + "}"
    return str(value).lower() if isinstance(value, bool) else str(value)
