"""The lattice of hypotheses, and the path taken through it."""

from matplotlib.axes import Axes

from meanwise.analysis.compare.assumptions import normality_is_rejected
from meanwise.analysis.compare.result import Comparison
from meanwise.figures import style
from meanwise.inference.diagnostics.lattice import LatticeResult
from meanwise.inference.results import stated_p

# In the order of the walk: the conclusion, its test, its place and its name.
_NODES = (
    ("no difference", "equal_both", (0.5, 0.12), "No difference"),
    ("centres", "equal_covariances", (0.2, 0.5), "Only the centres differ"),
    ("covariances", "equal_centres", (0.8, 0.5), "Only the covariances differ"),
    ("both", None, (0.5, 0.88), "Centres and covariances differ"),
)


def lattice(result: Comparison | LatticeResult, *, ax: Axes | None = None) -> Axes:
    """The four hypotheses. Arrows lead from the simplest to the first that is not rejected."""
    found = style.section(result, "lattice", "lattice", LatticeResult)
    stop = [node[0] for node in _NODES].index(found.conclusion)
    ax = style.axes(ax, 7, 3.4)
    for a, b in (0, 1), (0, 2), (1, 3), (2, 3):
        ax.plot(*zip(_NODES[a][2], _NODES[b][2], strict=True), color="#dddddd", zorder=0)
    boxes = []
    for i, (_, name, place, label) in enumerate(_NODES):
        state = "rejected" if i < stop else "not rejected" if i == stop else "not reached"
        detail = "the conclusion" if i == stop else state
        if name:
            detail = f"{stated_p(getattr(found, name))}: {state}"
        edge = style.INK if i <= stop else style.FAINT
        face = style.INK if i == stop else "white"
        box = {"boxstyle": "round,pad=0.5", "facecolor": face, "edgecolor": edge}
        colour = "white" if i == stop else style.INK if i < stop else "#777777"
        boxes.append(
            ax.text(*place, f"{label}\n{detail}", ha="center", va="center", color=colour, bbox=box)
        )
    for i in range(stop):
        ends = {"patchA": boxes[i].get_bbox_patch(), "patchB": boxes[i + 1].get_bbox_patch()}
        arrow = {"arrowstyle": "-|>", "color": style.INK, "linewidth": 1.6, **ends}
        ax.annotate("", _NODES[i + 1][2], _NODES[i][2], arrowprops=arrow, zorder=4)
    if isinstance(result, Comparison) and normality_is_rejected(result):
        style.remark(ax, "The data contradict normality, on which these tests rest")
    ax.set(xlim=(0, 1), ylim=(0, 1))
    ax.set_axis_off()
    return ax
