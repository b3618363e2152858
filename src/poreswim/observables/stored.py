"""A fit: the one file in which a case keeps the values of all its observables."""

from typing import Any

import numpy as np

from poreswim.support.files import PathLike, load_record, save_record


class Fit(dict[str, Any]):
    """Arrays and plain values by name, in µm, s and rad. Each observable has names of its own."""

    @property
    def provenance(self) -> dict[str, Any]:
        """What the fit was made from: the runs' settings, conditions and seeds, and the versions of the code."""
        return self["provenance"]

    @property
    def observables(self) -> list[str]:
        """The names of the observables that it holds. Fits of releases up to 0.2.0 do not list theirs."""
        return list(self.provenance.get("observables", ["spreading", "turns"]))

    def save(self, path: PathLike) -> None:
        """Write it as an NPZ file."""
        arrays = {name: value for name, value in self.items() if isinstance(value, np.ndarray)}
        facts = {name: value for name, value in self.items() if name not in arrays}
        save_record(path, facts, arrays)

    @classmethod
    def load(cls, path: PathLike, with_arrays: bool = True) -> "Fit":
        """Read a fit that any release has stored."""
        facts, arrays = load_record(path, with_arrays)
        return cls({**facts, **arrays})
