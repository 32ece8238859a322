"""What an analyst decides from a risk: which plan, which cause, and what to fix first."""
