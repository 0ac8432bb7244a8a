"""The tables of a Solvency II run."""

from scenarios.runs.meanings.terms import MATURITY, YEAR, Meaning, Table, amount, decimal, number, text, varying

_CURVES = MATURITY | {
    "used": decimal("The spot rate that values the liabilities, with any volatility adjustment."),
    "basic": decimal("The basic risk-free spot rate, without the volatility adjustment."),
    "interest_up": decimal("The spot rate after the upward shock."),
    "interest_down": decimal("The spot rate after the downward shock."),
}
_TEMPLATES = {
    "s_02_01": "the balance sheet",
    "s_12_01": "the technical provisions of life and SLT health business",
    "s_13_01": "the projection of future gross cash flows",
    "s_22_01": "the impact of the volatility adjustment",
    "s_23_01": "own funds",
    "s_25_01": "the SCR by the standard formula",
    "s_28_01": "the MCR",
}
_CELLS = {
    "row": text("EIOPA's code of the row."),
    "label": text("What the row holds."),
    "C0*": Meaning("amount, or decimal for a ratio", "The cell in the column that has this code in EIOPA's template."),
}

SOLVENCY = {
    "modules": Table(
        "The charge of each risk in the tree of the standard formula.",
        {
            "name": text("The risk, as the keys `given`, `published` and `drivers` name it."),
            "label": text("Its label in the report."),
            "parent": text("The risk that it is aggregated into."),
            "depth": number("Its level in the tree."),
            "article": text("The article of the regulation that defines it."),
            "status": text("Whether it is calculated, given, within a given amount, not modelled, or has no exposure."),
            "gross": amount("Gross charge = net charge + the fall in future discretionary benefits."),
            "net": amount("The loss of own funds. Both charges are missing for a risk that is not modelled."),
            "gross_ci95": amount("The half-width of the gross charge's 95% interval."),
            "net_ci95": amount("The half-width of the net charge's 95% interval."),
            "note": text("Why the risk is not modelled."),
        },
    ),
    "lines": Table(
        "The technical provisions by line of business.",
        {
            "line": text("The line or the protection product."),
            "business": text("The Solvency II line of business under which it is reported."),
            "statutory": amount("Its provision in the statutory accounts."),
            "guaranteed": amount("The present value of the guaranteed benefits."),
            "discretionary": amount("The present value of the future discretionary benefits."),
            "expenses": amount("The present value of the expenses."),
            "premiums": amount("The present value of the future premiums, as a negative amount."),
            "best_estimate": amount("The best estimate."),
            "risk_margin": amount("Its part of the risk margin."),
        },
    ),
    "run_off": Table(
        "The future capital of the reference undertaking, whose cost is the risk margin.",
        YEAR
        | {
            "life": amount("The net charge for life underwriting risk."),
            "health": amount("The net charge for health underwriting risk."),
            "non_life": amount("The net charge for non-life underwriting risk, if one is given."),
            "operational": amount("The charge for operational risk."),
            "scr": amount("The SCR of the reference undertaking."),
        },
    ),
    "drivers": Table(
        "How each charge runs off in the risk margin.",
        {"risk": text("The name of the risk."), "driver": text("The quantity to which its charge stays proportional.")},
    ),
    "curves": Table("The curves of the regime that is applied.", _CURVES),
    "other_curves": Table("The curves of the other regime, if the two are compared.", _CURVES),
    "walk": Table(
        "The figures as the rules in force give way to those of 2027, one change at a time.",
        {
            "step": text("The change, which is added to those above it."),
            "va": decimal("The volatility adjustment."),
            "best_estimate": amount("The best estimate."),
            "risk_margin": amount("The risk margin."),
            "own_funds": amount("The own funds that are eligible to cover the SCR."),
            "bscr": amount("The basic solvency capital requirement."),
            "scr": amount("The solvency capital requirement."),
            "ratio": decimal("Own funds divided by the SCR."),
        },
    ),
    "published": Table(
        "The figures of `[solvency.published]`, if the case has any.",
        {
            "name": text("The name of the risk or of the total."),
            "published": varying("The published figure."),
            "recomputed": varying("The same figure, aggregated again from the published figures below it."),
            "own": varying("The case's own figure, if the case has a book."),
            "gap": varying("The recomputed figure less the published one."),
        },
    ),
    **{
        name: Table(f"Template {name.upper().replace('_', '.')}: {subject}.", _CELLS)
        for name, subject in _TEMPLATES.items()
    },
    "checks": Table(
        "The identities that hold between the templates.",
        {
            "subject": text("The figure that is checked."),
            "identity": text("The cells that must be equal."),
            "left": amount("The left side of the identity."),
            "right": amount("The right side of the identity."),
            "gap": amount("The left side less the right side."),
        },
    ),
}
