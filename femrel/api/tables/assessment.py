"""How a model is analysed, and what its report holds."""

import datetime
from collections.abc import Mapping, Sequence
from typing import Any, Self

from femrel.api.document import Document, Value, as_plain, table_keys
from femrel.model.expressions.units import parse_quantity


class _Unchanged:
    """The default of a keyword for which None means "remove"."""

    def __repr__(self) -> str:
        return "<unchanged>"


UNCHANGED: Any = _Unchanged()


class AssessmentTables(Document):
    """The tables that steer the analyses and the report."""

    def analysis(
        self,
        *,
        method: str | None = UNCHANGED,
        target_beta: Value | None = UNCHANGED,
        reference_period: Value | None = UNCHANGED,
        time: str | None = UNCHANGED,
        age: Value | None = UNCHANGED,
        model_uncertainty: Value | None = UNCHANGED,
        precision: float | None = UNCHANGED,
        seed: int | None = UNCHANGED,
        slenderness: str | None = UNCHANGED,
        shear_deformation: bool | None = UNCHANGED,
        buckling: bool | None = UNCHANGED,
        second_order: bool | None = UNCHANGED,
        imperfections: bool | Mapping[str, Value] | None = UNCHANGED,
        **keys: Any,
    ) -> Self:
        """Change how the model is analysed. A key that is not given keeps its value, and None removes it.

        Parameters
        ----------
        method : str, default "auto"
            Or "form", "sorm", "fosm", "monte-carlo", "importance" or "subset".
        target_beta : float or str, optional
            The β to meet, or a named target such as "EN 1990 RC2 50 years".
        reference_period : float or str, optional
            The years that β is for. A variable with a `period` is restated for them, and any other load is taken as
            the maximum over them.
        time : str, optional
            The parameter that is time, whose value is now. The default is the one in `decay`.
        age : float or str, optional
            The years for which the timber has been loaded when the time parameter is 0. With it, the k_mod of a
            permanent combination goes on falling after 50 years.
        model_uncertainty : float or str, optional
            The CoV of a lognormal factor of mean 1 on the built-in checks of each member and joint. The codes' targets
            presume about 0.14.
        precision : float, default 0.01
            The standard error of β to reach.
        seed : int, default 1
            The seed of the random numbers.
        slenderness : {"station", "stepped"}, default "station"
            Whether a segment of timber buckles as if the whole member had its section, or by the stepped Euler load.
        shear_deformation : bool, default False
            Whether a frame's members deform in shear.
        buckling : bool, default False
            Whether `solve` gives each combination's buckling factor and mode.
        second_order : bool, default False
            Whether equilibrium is found on the deflected frame.
        imperfections : bool or dict, default False
            With `second_order`: True for those of EN 1995-1-1, or `bow` (over the length) and `sway` (in radians).
        **keys
            Any other key is refused, with a suggestion, when the model is analysed or saved.

        Returns
        -------
        Model
            This model, so that calls can be chained.

        Examples
        --------
        >>> model = femrel.Model().analysis(target_beta=3.8, method="form")
        >>> model.analysis(method=None).to_dict()["analysis"]
        {'target_beta': 3.8}
        """
        entry = table_keys(locals())
        changes = {key: value for key, value in entry.items() if value is not UNCHANGED}
        if self._loads_follow_period and changes.get("reference_period") is not None:
            # A template's loads are maxima over `load_period`. A quantity is a parameter, an expression a definition.
            table = "definitions" if parse_quantity(as_plain(reference_period)) is None else "parameters"
            for each in ("definitions", "parameters"):
                self._source.document.get(each, {}).pop("load_period", None)
            self._put(table, "load_period", reference_period)
        return self._replace("analysis", self._source.document.get("analysis", {}) | changes)

    def design(
        self, factors: Mapping[str, Value | Sequence[Value]] | None = None, *, gamma_M: Value | None = None, **keys: Any
    ) -> Self:
        """Give partial factors for `femrel.check`. They add to those that the model has, and do not act on β.

        Parameters
        ----------
        factors : dict, optional
            For each load case a factor, or a pair such as (1.35, 1.0) that is tried both ways.
        gamma_M : float or str, optional
            For timber that states none. The default is 1.3, and 1.25 for glulam.
        **keys
            Any other key is refused, with a suggestion, when the model is analysed or saved.

        Returns
        -------
        Model
            This model, so that calls can be chained.

        Examples
        --------
        >>> model = femrel.Model().design({"dead": (1.35, 1.0)}).design({"snow": 1.5})
        >>> model.to_dict()["design"]
        {'factors': {'dead': [1.35, 1.0], 'snow': 1.5}}
        """
        entry = as_plain(table_keys(locals()))
        before = self._source.document.get("design", {})
        if isinstance(factors, Mapping):
            entry["factors"] = before.get("factors", {}) | entry["factors"]
        return self._replace("design", before | entry)

    def project(
        self,
        *,
        site: str | None = None,
        client: str | None = None,
        author: str | None = None,
        revision: str | int | None = None,
        date: str | datetime.date | None = None,
        recommendations: str | Sequence[str] | None = None,
        **keys: Any,
    ) -> Self:
        """Say whose assessment this is, for the head of the report.

        Parameters
        ----------
        site, client, author, revision : str, optional
            As they are to be printed.
        date : str or datetime.date, optional
            The default is the day on which the report is written.
        recommendations : str or list of str, optional
            Your own advice, which the owner's page prints in full.
        **keys
            Any other key is refused, with a suggestion, when the model is analysed or saved.

        Returns
        -------
        Model
            This model, so that calls can be chained.

        Examples
        --------
        >>> model = femrel.Model().project(site="Old granary, north wing", revision="B")
        """
        entry = as_plain(table_keys(locals()))
        return self._replace("project", self._source.document.get("project", {}) | entry)

    def assumption(self, text: str) -> Self:
        """Add a sentence to the assumptions that the report lists.

        Parameters
        ----------
        text : str
            What was assumed, and on what grounds.

        Returns
        -------
        Model
            This model, so that calls can be chained.

        Examples
        --------
        >>> model = femrel.Model().assumption("The purlins hold the rafters out of plane.")
        """
        return self._append("assumptions", text)

    def study(
        self,
        name: str,
        *,
        title: str | None = None,
        sweep: Mapping[str, Any] | None = None,
        outputs: bool | None = None,
        outputs_only: bool | None = None,
        find: str | None = None,
        between: Sequence[Value] | None = None,
        beta: Value | None = None,
        set: Mapping[str, Value] | None = None,
        combination: str | None = None,
        limit_state: str | None = None,
        method: str | None = None,
        precision: float | None = None,
        years: int | None = None,
        **keys: Any,
    ) -> Self:
        """Add a sweep or a find for the report to run. Bare numbers are in each parameter's declared unit.

        Parameters
        ----------
        name : str
            Its key in the report's `studies`.
        title : str, optional
            Its heading in the report.
        sweep : dict, optional
            The values of each parameter, as for `femrel.sweep`.
        outputs, outputs_only : bool, default False
            Whether the sweep gives the model's outputs beside β, or in place of it.
        find : str, optional
            The parameter to find, in place of a sweep.
        between : pair of float or str, optional
            The interval in which to find it.
        beta : float or str, optional
            The β to reach. The default is the model's target.
        set : dict, optional
            Other parameters' values, for this study alone.
        combination, limit_state, method, precision : optional
            As for `femrel.run`.
        years : int, optional
            Makes β the lifetime reliability index over so many years, as `femrel.life` gives it.
        **keys
            Any other key is refused, with a suggestion, when the model is analysed or saved.

        Returns
        -------
        Model
            This model, so that calls can be chained.

        Examples
        --------
        >>> model = femrel.Model().study("ageing", sweep={"t": "0:100:10"})
        >>> model = model.study("life", find="t", between=(0, 200))
        """
        return self._put("studies", name, table_keys(locals()))
