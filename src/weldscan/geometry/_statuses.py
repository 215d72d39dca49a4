"""How well the scan shows a toe. Records hold the index; docs/results.md says what each means."""

STATUSES = ("ok", "unresolved", "gap", "obstructed", "no_weld")

OK, UNRESOLVED, GAP, OBSTRUCTED, NO_WELD = range(len(STATUSES))
