"""The tables and figures of the README and the manual. `make docs` rewrites them."""
