"""The figures of Schaeffer (2022), chapter 4, that the studies show beside their own."""

from datetime import date

SOURCE = "Schaeffer (2022)"

INDICATOR_HISTORY = {
    date(2017, 12, 31): 184.0,
    date(2018, 12, 31): 192.0,
    date(2019, 12, 31): 144.0,
    date(2020, 3, 31): 135.0,
    date(2020, 6, 30): 111.0,
    date(2020, 9, 30): 105.0,
    date(2020, 12, 31): 100.0,
}
"""Tables 4.1 and 4.2."""

INSURER_CHANGES_IN_2020 = {
    "Allianz Vie": -0.251,
    "AXA Vie": -0.38,
    "AGPM Assurance": -0.359,
    "CNP (France)": -0.264,
    "Aviva": -0.151,
    "Covéa": -0.255,
    "Predica": -0.28,
    "Crédit Agricole": -0.24,
    "Generali": -0.26,
    "AG2R": -0.36,
}
"""Table 4.3: the change in the net result of the savings line from 2019 to 2020, from the insurers' SFCRs."""

SHIFT_INTERVALS = {
    "calibration": (0.0, 0.10),
    "market_consistency": (0.05, 0.50),
    "explosion": (0.01, 0.50),
    "negative_rates": (0.02, 0.20),
    "all": (0.05, 0.10),
}
"""Table 4.7."""

REGIME_PERIODS = (
    ("2005-02-28", "2005-08-31", -0.006, -0.64),
    ("2005-08-31", "2005-11-30", 0.004, 0.41),
    ("2006-06-30", "2006-11-30", -0.004, -0.93),
    ("2006-11-30", "2007-06-30", 0.009, 0.93),
    ("2008-02-29", "2008-06-30", 0.007, -0.53),
    ("2008-06-30", "2009-03-31", -0.007, 0.94),
    ("2010-08-31", "2011-01-31", 0.012, 0.65),
    ("2011-06-30", "2012-01-31", -0.013, 0.78),
    ("2016-01-31", "2016-07-31", -0.004, 0.83),
    ("2016-07-31", "2017-01-31", 0.006, 0.78),
)
"""§4.3.9: start, end, change in the 10-year rate, and its correlation with the Euro Stoxx 50."""
