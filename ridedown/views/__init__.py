"""Tables, plots and sentences that commands share, and the larger drawings."""
