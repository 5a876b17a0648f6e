"""The result of a build."""

from __future__ import annotations

from pathlib import Path

from numpy.typing import ArrayLike

from graben.analysis.model import ModelParts, section_through
from graben.io.saved_model import load_parts
from graben.report.section_figure import ModelSection


class Model(ModelParts):
    """The result of a build, from `build` or `open_model`.

    Attributes
    ----------
    horizons : mapping of str to Horizon
        By name.
    seams : SeamModel or None
        The solids: `units[name]`, `log_at(xy)` and `block_model(cell)`. Like the next three, it is None if the
        project does not ask for it.
    voxels : VoxelResult or None
        The realizations and their statistics.
    uncertainty : Uncertainty or None
        The maps of standard deviation and the ranges of volume.
    resources : Resources or None
        The resource statement.
    audit : Audit or None
        The meshes checked against the inputs. None for voxels alone, or in a model that was saved without one.
    warnings : tuple of str
        The most serious first. The audit's failures and cautions are among them.
    counts : mapping of str to int
        How often each notable event occurred.
    settings : mapping
        The project, with its defaults filled in.
    crs : str or None
        The coordinate system, if one is known.

    Examples
    --------
    Horizons from arrays make a model too:

    >>> import graben
    >>> top = graben.model_horizon([(0, 0, -5), (90, 0, -5), (0, 90, -5)], cell=30)
    >>> model = graben.Model({"top": top})
    >>> [(cut.name, cut.role) for cut in model.section([(0, 20), (90, 20)]).cuts]
    [('top', 'surface')]
    """

    def section(self, line: ArrayLike, name: str = "section") -> ModelSection:
        """Return a vertical cut through all horizons and units.

        Parameters
        ----------
        line : (n, 2) array or geometry
            The eastings and northings of a polyline.
        name : str
            The title of its figure.

        Returns
        -------
        ModelSection
            Its `cuts` and nearby `holes`, as distance along the line and elevation. `figure()` draws it with
            Matplotlib.
        """
        return ModelSection(**vars(section_through(self.horizons, self.seams, line, name, audit=self.audit)))


def open_model(out: str | Path) -> Model:
    r"""Return the model that a build saved, without reading the project or its data.

    Parameters
    ----------
    out : str or Path
        The build's output folder.

    Returns
    -------
    Model
        It holds meshes and results, and no fitted functions.

    Examples
    --------
    >>> import tempfile, graben
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     _ = Path(folder, "picks.csv").write_text("x,y,z\n0,0,-5\n90,0,-5\n0,90,-5")
    ...     _ = Path(folder, "project.toml").write_text('horizons = [{name = "top", points = "picks.csv"}]')
    ...     _ = graben.build(Path(folder, "project.toml"), Path(folder, "out"))
    ...     saved = graben.open_model(Path(folder, "out"))
    >>> list(saved.horizons)
    ['top']
    """
    return Model(**load_parts(out))
