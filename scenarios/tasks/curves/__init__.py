"""`alm curve`: curves built from a file of quotes, and the UFRs."""
