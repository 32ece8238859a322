from ridedown.reading.tables.headings import heading_words as words  # noqa: F401  # TRANSITION
