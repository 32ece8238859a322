"""A matplotlib figure that a notebook can show without pyplot."""

from matplotlib.figure import Figure

from ridedown.output.images import images


class Canvas(Figure):
    def _repr_png_(self) -> tuple[bytes, dict[str, int]]:
        return images(self, "png")["png"], {"width": round(100 * self.get_figwidth())}
