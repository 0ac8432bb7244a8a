"""Estimation on history: regressions, likelihoods and the tests of their residuals."""
