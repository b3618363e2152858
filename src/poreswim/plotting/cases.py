"""Names, titles and curves for the rows of a table of cases."""

import pandas as pd


def key_columns(cases: pd.DataFrame) -> list[str]:
    """Return the columns that identify a row of diffusivity.csv or arrival.csv."""
    return list(cases.columns[: cases.columns.get_loc("arrived" if "arrived" in cases else "pore_radius_um")])


def parameter_columns(cases: pd.DataFrame) -> list[str]:
    """Return those of `key_columns` that hold a varied parameter: all after sweep, medium and swimmer."""
    return key_columns(cases)[3:]


def curve_names(cases: pd.DataFrame, along: str = "") -> pd.Series:
    """The swimmer, with the value of any parameter but `along` that differs among its rows."""
    names = cases.swimmer.copy()
    for column in parameter_columns(cases):
        varies = cases.groupby("swimmer")[column].transform("nunique") > 1
        if column != along and varies.any():
            names[varies] += [f", {column} = {value:g}" for value in cases[column][varies]]
    return names


def fitted_msd(dimensions: int, msd: pd.DataFrame) -> tuple[pd.Series, pd.Series]:
    """The MSD that D_eff is taken from, and its error over replicas. In a chip, that is the one in the plane."""
    name = "msd_xy" if dimensions == 2 else "msd"
    return msd[f"{name}_um2"], msd[f"{name}_sem_um2"]


def titled(medium: str, rows: pd.DataFrame) -> str:
    """Return a medium's title, which says if its values are those in a chip's plane."""
    return f"{medium}, in the plane" if (rows.dimensions == 2).any() else medium


def joined(other: pd.DataFrame, cases: pd.DataFrame) -> pd.DataFrame:
    """The rows of another table that belong to `cases`, with their pore radius, and their index as `case`."""
    key = key_columns(cases)
    other = other.astype(cases[key].dtypes.to_dict())
    return cases[[*key, "pore_radius_um"]].assign(case=cases.index).merge(other, on=key)
