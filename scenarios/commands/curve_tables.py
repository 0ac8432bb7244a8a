"""What `alm curve` prints."""

from scenarios.common.terminal import say, show_table
from scenarios.runs.run import Run

_MATURITIES = (1, 2, 5, 10, 15, 20, 30, 40, 60, 100, 150)


def show_curve(run: Run) -> None:
    say(f"{run['file']}: {run['description']}\n")
    curve = run.tables["curve"].set_index("maturity")
    rows = [
        [
            str(maturity),
            *(f"{curve.at[maturity, name]:.3%}" for name in ("rate", "forward", "par")),
            f"{curve.at[maturity, 'discount_factor']:.5f}",
            *(f"{other['rates'][maturity - 1]:.3%}" for other in run["compared"]),
        ]
        for maturity in _MATURITIES
    ]
    compared = [f"Spot, {other['label']}" for other in run["compared"]]
    show_table(rows, ["Years", "Spot", "Forward", "Par", "Discount", *compared], text_columns=0)
    say()
    for built in (run.summary, *run["compared"]):
        if fit := built["fit"]:
            prices = f", or {fit['price_rmse']:.3f} per 100 in price" if "price_rmse" in fit else ""
            say(
                f"Fit of {built.get('label', built['method'])} to {fit['quotes']} quotes: RMSE {fit['rmse_bp']:.2f} bp"
                f"{prices}; largest error {fit['max_error_bp']:.2f} bp."
            )


def show_market_ufrs(run: Run) -> None:
    dated = f" on {run['date']}" if run["date"] else ""
    say(f"{run['file']}: the UFRs that the quotes imply{dated}, with α = {run['market_alpha']:g}.\n")
    rows = [
        [
            basis.capitalize(),
            f"{implied['ufr']:.3%}",
            f"{implied['sensitivity']:.1f} bp",
            "{:.2%} to {:.2%}".format(*implied["fill_range"]),
        ]
        for basis, implied in run["market_ufrs"].items()
    ]
    show_table(rows, ["Smoothest", "UFR", "For 1 bp on a quote", "Over four fills"])
    say()


def show_ufr_path(run: Run) -> None:
    parameters = run["parameters"]
    say(
        f"{run['file']}: a mean real rate of {parameters['mean_real_rate']:.3%} and inflation of "
        f"{parameters['expected_inflation']:.0%}, from a UFR of {parameters['current_ufr']:.2%}.\n"
    )
    rows = [
        [str(year["year"]), *(f"{year[name]:.2%}" for name in ("real_rate", "target", "ufr"))] for year in run["path"]
    ]
    show_table(rows, ["Year", "Expected real rate", "Target", "UFR"])
