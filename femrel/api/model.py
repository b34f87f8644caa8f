"""A model that a script builds, changes, loads, draws and saves."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from femrel.api.document import FilePath, Repairs, Settings, as_plain, with_readers
from femrel.api.tables.assessment import AssessmentTables
from femrel.api.tables.condition import ConditionTables
from femrel.api.tables.evidence import EvidenceTables
from femrel.api.tables.joints import JointTables
from femrel.api.tables.loads import LoadTables
from femrel.api.tables.quantities import QuantityTables
from femrel.api.tables.repairs import RepairTables
from femrel.api.tables.structure import StructureTables
from femrel.api.tables.trusses import TrussTable
from femrel.errors import InputError, suggestion
from femrel.io.files import write_atomically
from femrel.io.model_file import model_text, read_model, read_tables_of_readings
from femrel.io.photographs import with_photographs_from
from femrel.io.tables.inspection import read_inspection_of
from femrel.model.description import describe
from femrel.model.schema.model_file import FORMAT, ModelFile
from femrel.model.source import Source
from femrel.model.templates import catalogue as templates
from femrel.model.trusses.check import check_trusses

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


class Model(
    QuantityTables,
    StructureTables,
    JointTables,
    LoadTables,
    ConditionTables,
    EvidenceTables,
    RepairTables,
    TrussTable,
    AssessmentTables,
):
    """A structure or a plain reliability problem, built table by table as in the model file.

    Each method fills in the table of its name, takes that table's keys, and returns the model. A key that is None is
    left out, and giving a name again replaces its entry. The model is checked when it is analysed or saved.

    A number may also be a quantity such as "15 cm", or an expression of parameters and variables.
    Bare numbers are in N, mm, MPa and years.

    Parameters
    ----------
    title : str, optional
        The heading of its results and pictures.

    Examples
    --------
    >>> model = femrel.Model("Tie").variable("R", "normal", mean=300, std=40)
    >>> model.variable("S", "normal", mean=150, std=30).limit_state("yield", "R - S")
    <Model 'Tie': 2 variables, 1 limit_states>
    """

    def __init__(self, title: str = "") -> None:
        self._source = Source({"format": FORMAT} | ({"title": as_plain(title)} if title else {}))
        self._default_case = None
        self._loads_follow_period = False

    @classmethod
    def from_dict(cls, document: Mapping[str, Any]) -> Self:
        """Build a model from data in the shape of the model file.

        Parameters
        ----------
        document : dict
            It is copied. Paths are relative to the working folder, and the tables of an inspection or of readings
            are read now.

        Returns
        -------
        Model
            The new model.

        Examples
        --------
        >>> femrel.Model.from_dict({"format": 1, "title": "Tie", "limit_states": {"yield": "R - S"}})
        <Model 'Tie': 1 limit_states>
        """
        model = cls()
        model._source = Source(as_plain(document))
        read_inspection_of(model._source, Path(), "The path is relative to the working folder.")
        read_tables_of_readings(model._source, Path())
        return model._link_files()

    def to_dict(self) -> dict[str, Any]:
        """Return the model as data in the shape of the model file.

        Returns
        -------
        dict
            A copy, with the inspection's rows in it.

        Examples
        --------
        >>> femrel.Model().node("A", 0, "2 m").to_dict()
        {'format': 1, 'nodes': {'A': [0, '2 m']}}
        """
        return as_plain(self._source.document)

    def copy(self) -> Self:
        """Return a copy that can be changed on its own.

        Returns
        -------
        Model
            The copy.

        Examples
        --------
        >>> model = femrel.Model().parameter("span", "4 m")
        >>> model.copy().set(span=5) == model
        False
        """
        model = type(self)()
        source = self._source
        model._source = replace(
            source, document=self.to_dict(), inputs=list(source.inputs), warnings=list(source.warnings)
        )
        model._default_case = self._default_case
        model._loads_follow_period = self._loads_follow_period
        return model

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Model) and self._source.document == other._source.document

    def __repr__(self) -> str:
        document = self._source.document
        counts = (
            f"{len(document[table])} {table}" for table in ("variables", "members", "limit_states") if table in document
        )
        return f"<Model {document.get('title', '')!r}: {', '.join(counts) or 'empty'}>"

    def _entries(self, table: str) -> dict[str, Any]:
        """Return a table of named entries. One that the model lacks is refused."""
        entries = self._source.document.get(table)
        if not isinstance(entries, dict):
            raise InputError(f"the model has no table '{table}'", remedy=suggestion(table, ModelFile.model_fields))
        return entries

    def update(self, table: str, name: str, **keys: Any) -> Self:
        """Change some keys of one entry, and keep its others.

        Parameters
        ----------
        table : str
            A table of the model file, such as "members" or "variables".
        name : str
            The entry in it.
        **keys
            The new values, as the table's own method takes them. None removes a key.

        Returns
        -------
        Model
            This model, so that calls can be chained.

        Examples
        --------
        >>> model = femrel.Model().variable("q", "gumbel", mean=2, cov=0.3)
        >>> model.update("variables", "q", cov=None, std=0.5).to_dict()["variables"]
        {'q': {'dist': 'gumbel', 'mean': 2, 'std': 0.5}}
        """
        entries = self._entries(table)
        if not isinstance(entries.get(name), dict):
            raise InputError(f"there is no entry '{name}' with keys", table, suggestion(name, entries))
        return self._put(table, name, entries[name] | keys)

    def remove(self, table: str, name: str) -> Self:
        """Take one entry out of the model, such as a template's candidate that does not suit the roof.

        Parameters
        ----------
        table : str
            A table of named entries, such as "repairs" or "joints".
        name : str
            The entry in it. Anything else that names it must be changed too.

        Returns
        -------
        Model
            This model, so that calls can be chained.

        Examples
        --------
        >>> femrel.Model().repair("mend_gutter", "dry", rate=0).remove("repairs", "mend_gutter").to_dict()
        {'format': 1}
        """
        entries = self._entries(table)
        if name not in entries:
            raise InputError(f"there is no entry '{name}'", table, suggestion(name, entries))
        del entries[name]
        if not entries:
            del self._source.document[table]
        return self

    def plot(
        self,
        *,
        case: str | None = None,
        combination: str | None = None,
        parameters: Settings = None,
        repairs: Repairs = None,
        ax: "Axes | None" = None,
    ) -> "Figure":
        """Draw the geometry, supports and loads at the variables' means.

        Nothing is solved, so a frame may be a mechanism. Without a choice, every load is drawn, unfactored.

        Parameters
        ----------
        case : str, optional
            Draw only the loads of this case.
        combination : str, optional
            Draw the loads of this combination, times their factors.
        parameters : dict, optional
            Values for this picture alone. A bare number is in the parameter's declared unit.
        repairs : str, list or dict, optional
            Candidates of the model to apply: their names for now, or a dict of names and times in years.
        ax : matplotlib.axes.Axes, optional
            Where to draw. The default is a new figure.

        Returns
        -------
        matplotlib.figure.Figure
            The new figure, or that of `ax`.

        Examples
        --------
        >>> femrel.template("king_post").plot(combination="snow").savefig("roof.png")
        """
        from femrel.analyses.sketch import sketch
        from femrel.reporting.plots.model import model_picture

        with with_readers(self._source, repairs) as source:
            drawn = sketch(source, as_plain(parameters), case, combination)
        return model_picture(drawn, ax)

    def save(self, path: FilePath) -> None:
        """Check the model, and write it as one TOML file with its inspection rows.

        Parameters
        ----------
        path : str or path
            The file to write. It cannot be one that the model was read from.

        Examples
        --------
        >>> femrel.template("king_post").save("roof.toml")
        """
        describe(self._source)
        check_trusses(self._source)
        folder = Path(path).parent
        text = model_text(with_photographs_from(self._source, folder), folder)
        write_atomically(Path(path), text.encode(), self._source.inputs)


ModelOrPath = Model | FilePath


def load(path: FilePath) -> Model:
    """Read a model file, with the inspection table that it names, or an Abaqus deck.

    Parameters
    ----------
    path : str or path
        A .toml or .inp file.

    Returns
    -------
    Model
        The model, which can be changed further.

    Examples
    --------
    >>> femrel.template("king_post").save("roof.toml")
    >>> femrel.load("roof.toml") == femrel.template("king_post")
    True
    """
    model = Model()
    model._source = read_model(Path(path))
    return model


def template(kind: str, **options: Any) -> Model:
    """Build a whole model of a common structure, with assumed values wherever `options` give none.

    Parameters
    ----------
    kind : str
        A truss: "king_post", "queen_post", "collar_tie", "chimico", "howe", "pratt", "fink" or "warren". Or "column".
    **options
        A truss takes the lengths `span`, `rise` and `spacing`; `panels`; the mean pressures `dead_load`, `snow_load`
        and `wind_load` (None leaves one out); `snow_share`, `psi_snow` and `psi_wind`; `sections`; `strength_class` or
        `timber`; `alpha`, `decay_rate`, `t` and `age`; `purlin_spacing`, at which the rafters are laterally
        restrained; `iron_tie`, the diameter of rods in the place of the tie beam; `joints=True`, for those at the
        rafters' feet; `repairs=True`, for typical candidates with assumed prices; and `slenderness`.
        A column takes `ends`, `size`, `length`, `axial_load`, `load_ratio`, `eccentricity`, `lateral_load`,
        `strength_class` or `timber`, and its laminate's `thickness`, `layers`, `faces`, `laminate_modulus` and
        `strain_limit`.
        Give quantities with their units, such as "14 m".
        Both take `load_period`, the years over which their variable loads are maxima. Without it, that is the
        reference period, also after `Model.analysis` has changed that.

    Returns
    -------
    Model
        The model, which can be changed further.

    Examples
    --------
    >>> roof = femrel.template("howe", panels=8, span="14 m", rise="3.5 m", sections={"rafter": (160, 240)})
    """
    model = Model.from_dict(templates.template(kind, **options))
    model._default_case = templates.default_case(kind)
    model._loads_follow_period = "load_period" not in options
    return model
