"""The report on a real-world model estimated on a history."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from reports.kit import Block, Document, Headline, HeatMap, Lines, Scatter, Section, Table, facts, label_of, show
from reports.real_world import parameter_table

_METHODS = {
    "least-squares": "least squares",
    "two-stage": "least squares, in two stages for the short rate",
    "likelihood": "maximum likelihood",
}
_READING = (
    "Fisher's F-test is on the whole equation, and Student's t-test on each coefficient: a p-value under 5% means "
    "that it is significant. In the four tests of the residuals, a p-value under 5% rejects the model's hypothesis. "
    "Under maximum likelihood, a residual is the normal quantile of the observation's cumulative probability."
)


def build(summary: Mapping[str, Any], tables: Mapping[str, pd.DataFrame]) -> Document:
    history, tests = summary["history"], tables["tests"]
    passed = int(tests["passed"].sum())
    headlines = [
        Headline("Observations", history["observations"], ",d", note=history["frequency"]),
        Headline(
            "Tests of residuals passed", f"{passed} of {len(tests)}", tone="good" if passed == len(tests) else "warning"
        ),
        Headline("Expert overrides", len(summary["overrides"]), "d"),
    ]
    if summary["log_likelihood"] is not None:
        headlines.append(Headline("Log likelihood", summary["log_likelihood"], ",.2f"))
    implied = {name: (value, ".4f") for name, value in summary["implied"].items()}
    parameters: list[Block] = [
        f"Estimated by {_METHODS[summary['method']]}. The defaults are shown for comparison. Their source is as "
        f"follows: {summary['defaults']}.",
        parameter_table(tables["parameters"]),
        facts("What the parameters imply", implied) if implied else None,
        facts("Series read", history["columns"]),
        _correlations(tables["correlations"]),
    ]
    return Document(
        f"The {summary['title']} model, estimated",
        f"{history['file']}, {history['first']} to {history['last']}",
        headlines=headlines,
        sections=[
            Section("Parameters", parameters),
            Section("Tests", [_READING, _tests(tables), _coefficients(tables["coefficients"])]),
            *(_equation(str(name), series) for name, series in tables["series"].groupby("equation", sort=False)),
        ],
        sheets=[Table("Test statistics", tests)],
    )


def _correlations(correlations: pd.DataFrame) -> HeatMap | None:
    if len(correlations) == 1:
        return None
    return HeatMap("Correlations of residuals", correlations, "first", "second", "value", format=".2f")


def _tests(tables: Mapping[str, pd.DataFrame]) -> Table:
    tests = tables["tests"]
    verdicts = [
        show(p, ".2g") + ("" if passed else ", rejected") for p, passed in tests[["p_value", "passed"]].to_numpy()
    ]
    by_test = tests.assign(verdict=verdicts).pivot(index="equation", columns="name", values="verdict")
    columns: dict[str, str | tuple[str, str]] = {
        "equation": "Equation",
        "adjusted_r2": ("Adjusted R²", ".2f"),
        "fisher_p_value": ("Fisher", ".2g"),
        **{name: f"{name}: {hypothesis}" for name, hypothesis in tests[["name", "hypothesis"]].to_numpy()},
    }
    return Table("Fit and p-values", tables["equations"].join(by_test, on="equation"), columns)


def _coefficients(coefficients: pd.DataFrame) -> Table | None:
    columns: dict[str, str | tuple[str, str]] = {
        "equation": "Equation",
        "name": "Coefficient",
        "value": ("Value", ".4f"),
        "standard_error": ("Standard error", ".4f"),
        "p_value": ("Student, p-value", ".2g"),
    }
    return Table("Coefficients", coefficients, columns) if len(coefficients) else None


def _equation(name: str, series: pd.DataFrame) -> Section:
    title, residual = label_of(name), {"residual": "Residual, in standard deviations"}
    return Section(
        title,
        [
            Lines(title, series, "date", {"observed": "Observed", "fitted": "One-step forecast"}, wide=True),
            Lines(f"{title}, residuals", series, "date", residual),
            Scatter(
                f"{title}, normality", series, "normal_quantile", residual, diagonal=True, x_label="Normal quantile"
            ),
        ],
    )
