"""One answer, shown in the terminal, as JSON, or as files with an HTML report."""
