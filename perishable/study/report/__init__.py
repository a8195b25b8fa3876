"""Our results beside the thesis's: its tables as data, the verdicts and the report."""
