"""The `energy` release model: `law` states it, and the rest feed it, apply it or fit it."""
