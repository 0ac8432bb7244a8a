"""The standard formula's parameters, as data.

"DR" is Delegated Regulation (EU) 2015/35 and "Dir" is Directive 2009/138/EC. What the review changes on
30 January 2027 is in `regimes`; the other modules hold under both regimes.
"""
