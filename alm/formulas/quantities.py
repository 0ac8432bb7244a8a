"""The names that each formula may read. The manual's page on formulas gives their meaning."""

OF_THE_PATH = (
    *("year", "market_rate", "last_market_rate", "short_rate", "equity_return", "property_return", "inflation"),
    *("ppe_ratio", "own_funds_ratio", "unrealised_gain_rate", "mean_guaranteed_rate"),
)
OF_THE_MODEL_POINT = (
    *("age", "seniority", "guaranteed_rate", "loading", "profit_share", "structural_lapse_rate", "surrender_penalty"),
)
"""Those that are known in advance, for every year."""

QUANTITIES = {
    "target_rate": (*OF_THE_PATH, "last_served_rate", "asset_yield", "mean_loading", "mean_profit_share", "product"),
    "dynamic_lapse": (*OF_THE_PATH, "gap", "last_served_rate", *OF_THE_MODEL_POINT, "product"),
    "equity_weight": (*OF_THE_PATH, "planned_weight", "largest_weight", "current_weight", "equity_gain_rate"),
}
"""By formula, in the order in which the loop numbers them."""
