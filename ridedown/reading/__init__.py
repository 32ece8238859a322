"""Users' files, as they have them."""
