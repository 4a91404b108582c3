"""Reads a .vtu with VTK and prints, as JSON, what VTK makes of each cell at the given local coordinates."""

import json
import sys

from vtkmodules.vtkCommonCore import reference
from vtkmodules.vtkFiltersGeneral import vtkWarpVector
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader


def arrays_of(data):
    return [data.GetAbstractArray(index) for index in range(data.GetNumberOfArrays())]


def evaluate(grid, index, local):
    cell = grid.GetCell(index)
    point = [0.0] * 3
    shape = [0.0] * cell.GetNumberOfPoints()
    cell.EvaluateLocation(reference(0), local, point, shape)
    values = {"point": point}
    for array in arrays_of(grid.GetPointData()):
        tuples = [array.GetTuple(cell.GetPointId(at)) for at in range(len(shape))]
        sums = [sum(n * value for n, value in zip(shape, column)) for column in zip(*tuples)]
        values[array.GetName()] = [total if total == total else None for total in sums]
    return values


def listed(data):
    return {
        array.GetName(): [array.GetValue(at) for at in range(array.GetNumberOfValues())]
        for array in arrays_of(data)
    }


reader = vtkXMLUnstructuredGridReader()
reader.SetFileName(sys.argv[1])
reader.Update()
grid = reader.GetOutput()
warp = vtkWarpVector()
warp.SetInputData(grid)
warp.Update()
warped = warp.GetOutput() if grid.GetPointData().GetVectors() else grid

sites = json.loads(sys.argv[2])
cells = [
    {
        "type": grid.GetCellType(index),
        "samples": [
            {**evaluate(grid, index, local), "warped": evaluate(warped, index, local)["point"]} for local in sites
        ],
    }
    for index in range(grid.GetNumberOfCells())
]
json.dump({"cells": cells, "cellData": listed(grid.GetCellData()), "fieldData": listed(grid.GetFieldData())}, sys.stdout)
