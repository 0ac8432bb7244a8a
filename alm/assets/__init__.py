"""The assets held at the valuation date, and how they are to be invested."""
