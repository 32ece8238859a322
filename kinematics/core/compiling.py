"""Compiling with numba, through its cache where that works and without it where it does not."""

import logging
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numba
from numba.core import event

# Fused multiply-add is the only liberty taken: sums keep their order and NaN keeps its meaning.
OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"contract"}}


def compiled(function: Callable[..., Any], signature: tuple[Any, ...]) -> Callable[..., Any]:
    """`function` as machine code that releases the GIL. No fault of the cache can stop this."""
    with event.install_listener("numba:compile", _CompileNotice(function)):
        kernel = _through_the_cache(function, signature)
        if kernel is None:
            kernel = numba.njit(nogil=True, **OPTIONS)(function)
            kernel.compile(signature)
    kernel.disable_compile()
    return kernel


def _through_the_cache(function: Callable[..., Any], signature: tuple[Any, ...]) -> Any:
    # A damaged file can raise anything as it is unpickled. A fault of the function itself is not
    # lost here: it is raised again when the function is compiled without the cache.
    kernel = None
    with suppress(Exception):
        kernel = numba.njit(cache=True, nogil=True, **OPTIONS)(function)
        with suppress(Exception):
            kernel.compile(signature)
        if not kernel.signatures:
            kernel.recompile()  # empties the cache's index
            kernel.compile(signature)
    # If only the saving failed, the code is there all the same.
    return kernel if kernel is not None and kernel.signatures else None


class _CompileNotice(event.Listener):
    """numba raises its compile event only when the cache has missed."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.function = function

    def on_start(self, compile_event: Any) -> None:
        if compile_event.data["dispatcher"].py_func is self.function:
            logging.getLogger("kinematics").info(
                "Compiling the ride-down kernel for this machine; it takes a few seconds."
            )

    def on_end(self, compile_event: Any) -> None:
        """The start has been announced; the end needs no word."""
