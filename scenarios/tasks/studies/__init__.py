"""Studies that rerun the chain to answer one question, after Schaeffer (2022), chapter 4."""
