"""VTK images, in the XML and the legacy format. They have no unit of length."""

from pathlib import Path
from typing import Any

import numpy as np

from poreswim.media.images.arrays import refuse_too_many
from poreswim.media.images.stack import ImageFile, Request, reader_library
from poreswim.media.images.voxel_size import Stated
from poreswim.support.errors import InputError

_NO_IMAGE = "holds no VTK image, but perhaps a mesh. Resample it to an image first."


def _reader(path: Path) -> Any:
    if path.suffix.lower() == ".vti":
        with path.open("rb") as stream:  # VTK does not notice where appended values break off
            stream.seek(max(0, path.stat().st_size - 200))
            if b"</VTKFile>" not in stream.read():
                raise EOFError("its end is missing")
        reader = reader_library("vtkmodules.vtkIOXML", "a VTK image").vtkXMLImageDataReader()
        reader.SetFileName(str(path))
        return reader
    reader = reader_library("vtkmodules.vtkIOLegacy", "a VTK image").vtkStructuredPointsReader()
    reader.SetFileName(str(path))
    if not reader.IsFileStructuredPoints():
        raise InputError(_NO_IMAGE)
    reader.ReadAllScalarsOn()
    return reader


def open_vtk(path: Path, request: Request) -> ImageFile:
    """Open one array of a VTK image.

    Only the whole file tells whether the values belong to points or to cells, so it is read at once.
    """
    core = reader_library("vtkmodules.vtkCommonCore", "a VTK image")
    messages = core.vtkStringOutputWindow()  # VTK raises nothing, and would print to the terminal
    request.closing.callback(core.vtkOutputWindow.SetInstance, core.vtkOutputWindow.GetInstance())
    core.vtkOutputWindow.SetInstance(messages)
    core.vtkLogger.SetStderrVerbosity(core.vtkLogger.VERBOSITY_OFF)
    reader = _reader(path)
    reader.UpdateInformation()
    whole_extent = reader.GetExecutive().WHOLE_EXTENT()
    refuse_too_many(
        tuple(np.diff(np.reshape(reader.GetOutputInformation(0).Get(whole_extent) or [0] * 6, (3, 2))).ravel().tolist())
    )
    reader.Update()
    if complaint := messages.GetOutput().strip():
        raise EOFError(complaint.splitlines()[-1].rpartition("): ")[2].rstrip("."))
    image = reader.GetOutput()
    points = image.GetDimensions()[::-1]
    arrays = {
        data.GetArrayName(at): (data.GetArray(at), (*shape, data.GetArray(at).GetNumberOfComponents()))
        for data, shape in (
            (image.GetPointData(), points),
            (image.GetCellData(), [max(1, each - 1) for each in points]),
        )
        for at in range(data.GetNumberOfArrays())
        if data.GetArray(at) is not None
    }
    array, shape = arrays[request.named({name: shape[:3] for name, (_, shape) in arrays.items()})]
    values = reader_library("vtkmodules.util.numpy_support", "a VTK image").vtk_to_numpy(array).reshape(shape)
    return ImageFile(shape, lambda: values, stated=Stated.of(image.GetSpacing()), axes="ZYXS")
