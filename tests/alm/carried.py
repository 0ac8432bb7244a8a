"""What a roll does with each field of the loop's records, and with each item that a year reads of the last one.

A rolled field is read by `alm/rolling`, and stated in the rolled book. A derived one is set again from that book and
its market, or is written in each year before it is read.
"""

SETTINGS = ("Rules", "Plan", "BatchYear", "Program", "Input", "Instruction", "Evaluation")
"""These records are laid out from the book, or report on the loop. No year reads what an earlier one wrote there."""

ROLLED = {
    "Fund": """ppe cash capitalisation_reserve pre pdd carried_gains carried_bond_gains legal_debit tax_losses
        tax_losses_without_capital oldest_bond oldest_bond_share bond_count""",
    "Target": "last_rate",
    "Known": "year",
    "Holding": "price oldest count",
    "Layer": "units unit_cost",
    "Bond": "group last_year sold",
    "BondGroup": "level",
    # In euros, the guaranteed reserve starts again from the reserve. In units, it is the death floor.
    "Batch": "reserve guaranteed_reserve in_force served_rate",
}

REFUSED = {
    "Fund": """apart_value equity_funds property_funds bond_funds cash_funds
        callable_value callable_book_value callable_share""",
    "Holding": "equity_share property_share bond_share bond_maturity asset_class",
    "CallableBond": "volatility group call_year last_year called",
}
"""A book with funds or callable bonds is not rolled."""

DERIVED = {
    "Fund": """bonds_value bonds_book_value pm unit_reserve own_funds last_pm open
        remaining staying expected_outgo guaranteed_interest""",
    "Target": """market_share spread smoothing largest_fall largest_rise by_formula opening_rate
        rate base step remaining shared loadings credited""",
    "Bond": "value rank queued",
    "Holding": "units cost sale_order",
    "BondGroup": "kind rating",
    "Known": """market_rate last_market_rate short_rate equity_return property_return inflation ppe_ratio
        own_funds_ratio unrealised_gain_rate mean_guaranteed_rate last_served_rate asset_yield mean_loading
        mean_profit_share planned_weight largest_weight current_weight equity_gain_rate""",
    "Rung": "weight pair_weight maturity group",
    "Batch": """opening_reserve opening_served_rate loading profit_share lapse_sensitivity premium_loading expense_rate
        claim_expense_rate commission_rate premium_commission_rate retrocession_rate opening_death_floor euro_part
        levy_rate late_deaths alpha beta gamma delta minimum maximum size target annuities has_dynamic_lapses
        lapses_by_formula counts_policies is_plain last_reserve remaining dynamic_lapse invested
        benefits_value guaranteed_value expenses_value premiums_value reserve_value margin_value technical_value""",
    "Year": """pm unit_reserve ppe capitalisation_reserve pre pdd own_funds gains_carried bonds_book_value market_value
        market_rate derivatives_book_value unrealised_gain_rate""",
}
