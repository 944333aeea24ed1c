"""The plume's outline in motion."""

import numpy as np
import xarray as xr
from matplotlib import pyplot as plt
from matplotlib.animation import FuncAnimation
from matplotlib.artist import Artist

from .._checks import count, positive
from .._errors import InputError
from .._files import PathLike
from ._data import height_limits, is_unsteady, require, single
from ._history import draw_levels
from ._labels import RED, TimeAxis, label
from ._outline import Outline
from ._output import animation_writer, save_animation


def animate(
    result: xr.Dataset, path: PathLike | None = None, *, frames: int = 100, fps: float = 15
) -> FuncAnimation:
    """Animate the plume's outline, beside the history of its top.

    Keep the returned animation in a variable while it plays; in a notebook, show
    ``IPython.display.HTML(animation.to_jshtml())``.

    Parameters
    ----------
    result
        A result of `simulate`.
    path
        A ``.gif`` file to write, or an ``.mp4`` if FFmpeg is installed.
    frames
        The most frames to draw, taken evenly from the result's outputs.
    fps
        Frames per second.
    """
    result = single(result)
    require(result, "radius", "top_height")
    if not is_unsteady(result):
        raise InputError("An animation needs two times or more. Draw this result with overview.")
    if path is not None:
        animation_writer(path)
    interval = 1000 / positive("fps", fps)
    clock = TimeAxis.of(result)
    shown = min(count("frames", frames, 2), clock.positions.size)
    rows = [round(row) for row in np.linspace(0, clock.positions.size - 1, shown)]

    figure, (side, history) = plt.subplots(
        1, 2, figsize=(8, 4.4), dpi=90, sharey=True, width_ratios=(2, 3), layout="constrained"
    )
    outline = Outline(side, result, rows)
    side.set(ylabel=label(result.z), ylim=height_limits(result))
    draw_levels(history, result, legend=True)
    clock.apply(history)
    cursor = history.axvline(clock.positions[0], color=RED, lw=1)
    side.set_title(clock.name(0))
    # Lay out once: doing so for each frame is slow, and makes the axes jitter.
    figure.draw_without_rendering()
    figure.set_layout_engine(None)

    def draw(row: int) -> list[Artist]:
        outline.show(row)
        cursor.set_xdata([clock.positions[row]] * 2)
        side.title.set_text(clock.name(row))
        return []

    animation = FuncAnimation(figure, draw, rows, interval=interval)
    if path is not None:
        try:
            save_animation(animation, path)
        finally:
            plt.close(figure)
    return animation
