"""Published accidents and tables as data, and the checker that compares ours with them."""

from validation_cases.accidents import CASE_NAMES, Case, load_case

__all__ = ["CASE_NAMES", "Case", "load_case"]
