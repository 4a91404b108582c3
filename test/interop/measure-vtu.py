"""Reads a .vtu with VTK and prints, as JSON, the volume that its triangles enclose and the ranges of its arrays."""

import json
import sys

from vtkmodules.vtkFiltersCore import vtkMassProperties
from vtkmodules.vtkFiltersGeneral import vtkWarpVector
from vtkmodules.vtkFiltersGeometry import vtkGeometryFilter
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader


def applied(algorithm, source):
    algorithm.SetInputConnection(source.GetOutputPort())
    algorithm.Update()
    return algorithm


def volume_of(source):
    return applied(vtkMassProperties(), applied(vtkGeometryFilter(), source)).GetVolume()


reader = vtkXMLUnstructuredGridReader()
reader.SetFileName(sys.argv[1])
reader.Update()
ranges = {
    array.GetName(): [array.GetRange(component) for component in range(array.GetNumberOfComponents())]
    for data in (reader.GetOutput().GetPointData(), reader.GetOutput().GetCellData())
    for array in map(data.GetArray, range(data.GetNumberOfArrays()))
}
warped = applied(vtkWarpVector(), reader)
json.dump({"volume": volume_of(reader), "warpedVolume": volume_of(warped), "ranges": ranges}, sys.stdout)
