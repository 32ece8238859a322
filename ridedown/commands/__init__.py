"""A folder for each command: its typed function in `__init__`, and the work beside it."""
