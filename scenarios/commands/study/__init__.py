"""Studies that rerun the valuation chain to answer one question."""
