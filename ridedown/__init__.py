"""The front door: commands, file readers, plots and the HTML report."""

__version__ = "0.1.0"
