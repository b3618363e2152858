"""A folder of slices: which of its files are one stack, and in what order."""

import re
from collections import defaultdict
from fnmatch import fnmatchcase
from pathlib import Path

import numpy as np

from poreswim.media.images.stack import ImageFile, Request, listed
from poreswim.support.errors import InputError

TIFF = (".tif", ".tiff", ".btf", ".tf8", ".lsm")
PICTURES = (".png", ".bmp", ".jpg", ".jpeg", ".pgm", ".pbm", ".gif")
SLICES = (*TIFF, *PICTURES)
_WHOLE = r"([0-9]+)"
_DECIMAL = r"([0-9]+(?:\.[0-9]+)?)"
_SIGNED = rf"-?{_DECIMAL}"
_NOT_Z = re.compile(r"(?<![a-z])(ch?|channel|w|t|time|frame|pos|position|xy)[_ -]?$", re.IGNORECASE)
_FEW_VALUES = 6  # a number that cycles through so few is a channel or the like, and not a clock


def visible(folder: Path) -> list[Path]:
    """What a folder holds, less hidden files, in natural order: slice2 comes before slice10."""

    def natural(path: Path) -> list[int | str]:
        return [int(part) if at % 2 else part for at, part in enumerate(re.split(_WHOLE, path.name.lower()))]

    return sorted((path for path in folder.iterdir() if not path.name.startswith((".", "__MACOSX"))), key=natural)


def _glob(file: Path, kept: int | None = None) -> str:
    """A pattern for the names that differ from this one in their numbers, but not in that at position `kept`."""
    parts = re.split(_WHOLE, file.stem)
    return "".join("*[0-9]" if at % 2 and at // 2 != kept else part for at, part in enumerate(parts)) + file.suffix


def name_pattern(name: str) -> str:
    """A name without its numbers, which is the same for all slices of a stack."""
    return re.sub(_SIGNED, "#", name.lower())


def _refuse_several_patterns(files: list[Path]) -> None:
    groups = defaultdict(list)
    for file in files:
        groups[name_pattern(file.name)].append(file)
    if 1 < len(groups) < len(files):
        found = sorted(groups.values(), key=len, reverse=True)
        names = [f"{len(each)} like {each[0].name}" if len(each) > 1 else each[0].name for each in found]
        selects_them = [file for file in files if fnmatchcase(file.name, _glob(found[0][0]))] == found[0]
        choice = f"`files: '{_glob(found[0][0])}'`" if selects_them else "a pattern under `files`"
        raise InputError(
            f"holds files that are not one stack: {listed(names)}. Move the others away, or choose with {choice}."
        )


def _varying_numbers(files: list[Path], pattern: str) -> dict[int, np.ndarray]:
    """The numbers that differ between the names, by their position. Empty if the names have unequally many."""
    numbers = [re.findall(pattern, file.stem) for file in files]
    if len(set(map(len, numbers))) > 1:
        return {}
    return {at: column for at, column in enumerate(np.array(numbers, float).T) if np.ptp(column)}


def _gaps(numbers: np.ndarray) -> np.ndarray:
    steps = np.diff(np.sort(numbers))
    return np.flatnonzero(steps > 1.5 * np.quantile(steps, 0.25, method="lower"))


def _refuse_second_number(files: list[Path], position: int, values: np.ndarray) -> None:
    examples = [files[at] for at in np.unique(values, return_index=True)[1]]
    words = [re.findall(r"[A-Za-z]*[0-9]+", file.stem)[position] for file in examples]
    raise InputError(
        f"holds {len(words)} stacks, whose names differ in {listed(words)}: channels, times or positions? "
        f"Choose one with `files: '{_glob(examples[0], position).replace('*[0-9]', '*')}'`."
    )


def _slice_numbers(files: list[Path], request: Request) -> np.ndarray | None:
    """The number in each name that gives the slice's height, or None if the natural order has to do."""
    whole = _varying_numbers(files, _WHOLE)
    has_signs = len({"-" in re.sub(r"^.*?(-?)[0-9][^0-9]*$", r"\1", file.stem) for file in files}) > 1
    decimal = list(_varying_numbers(files, f"(-?{_DECIMAL[1:]}" if has_signs else _DECIMAL).values())
    # Heights such as z_0.25um, perhaps beside an index. Uneven ones are rather two numbers with a dot between.
    is_ordered = len({tuple(np.argsort(each)) for each in decimal}) == 1 and len(np.unique(decimal[0])) == len(files)
    if is_ordered and (has_signs or not any(len(_gaps(each)) for each in decimal)) and (has_signs or len(whole) > 1):
        return decimal[0]
    if len(whole) == 1 and len(np.unique(next(iter(whole.values())))) == len(files):
        (position,) = whole
        if word := _NOT_Z.search(re.split(_WHOLE, files[0].stem)[2 * position]):
            request.warnings.append(
                f"its files are numbered by '{word[1]}', as channels, times or positions are. They are stacked along z."
            )
        return whole[position]
    if not whole:
        request.warnings.append(
            f"its slices are not numbered, and are stacked as {listed([each.name for each in files])}."
        )
        return None
    distinct = {at: len(np.unique(values)) for at, values in whole.items()}
    fewest = min(reversed(distinct), key=distinct.__getitem__)
    cycles = distinct[fewest] <= _FEW_VALUES and np.count_nonzero(np.diff(whole[fewest])) > distinct[fewest]
    if max(distinct.values()) < len(files) or cycles:
        if request.keys.get("files") != "*":
            _refuse_second_number(files, fewest, whole[fewest])
        return None
    if distinct[fewest] < len(files):
        request.warnings.append("its slices' names differ in more than one number. Check that they are one stack.")
    return whole[max(distinct, key=distinct.__getitem__)]


def stack_among(files: list[Path], request: Request) -> list[Path]:
    """The slices of one stack, in order. `files: '*'` takes them all, in natural order."""
    if wanted := request.keys.get("files"):
        if not (matching := [file for file in files if fnmatchcase(file.name, wanted)]):
            raise InputError(
                f"has no slices that match `files: '{wanted}'`, but {listed([each.name for each in files])}."
            )
        files = matching
    if len(suffixes := sorted({file.suffix.lower() for file in files})) > 1:
        raise InputError(f"mixes {' and '.join(suffixes)} files. Choose one stack with `files: '*{suffixes[0]}'`.")
    if wanted != "*":
        _refuse_several_patterns(files)
    if len(files) == 1 or (numbers := _slice_numbers(files, request)) is None:
        return files
    files = [files[at] for at in np.argsort(numbers, kind="stable")]
    if len(gaps := _gaps(numbers)):
        places = listed([f"from {files[at].name} to {files[at + 1].name}" for at in gaps])
        request.warnings.append(f"slices are missing: there is a gap {places}. The rest are joined as if they touched.")
    return files


def open_slices(files: list[Path]) -> ImageFile:
    """Open pictures of one size and type as a stack."""
    from poreswim.media.images.pictures import open_picture
    from poreswim.media.images.tiff import open_tiff_slice

    open_slice = open_tiff_slice if files[0].suffix.lower() in TIFF else open_picture
    first = open_slice(files[0])

    def read() -> np.ndarray:
        stack = np.empty((len(files), *first.shape), first.read().dtype)
        for index, file in enumerate(files):
            if (shape := (image := open_slice(file)).shape) != first.shape:
                raise InputError(f"holds unequal slices: {file.name} is {shape}, but {files[0].name} is {first.shape}.")
            if (pixels := image.read()).dtype != stack.dtype:
                raise InputError(
                    f"holds unequal slices: {file.name} is {pixels.dtype}, but {files[0].name} is {stack.dtype}."
                )
            stack[index] = pixels
        return stack

    is_inverted = first.is_inverted and all(open_slice(file).is_inverted for file in files[1:2])
    shape = (len(files), *first.shape)
    return ImageFile(shape, read, stated=first.stated, axes="Z" + first.axes, is_inverted=is_inverted)
