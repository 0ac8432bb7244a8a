"""Inventories as insurers have them: the list of assets S.06.02, FinDatEx's TPT, or a plain table of lines."""
