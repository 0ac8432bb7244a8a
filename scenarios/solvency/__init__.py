"""Solvency II from a case: the revaluations that `alm.solvency` asks for, and the runs that report them."""
