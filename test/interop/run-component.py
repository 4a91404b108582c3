"""Runs the script component as Grasshopper would, with stand-ins for the parts of Rhino that it touches.

Arguments: the script. Stdin: the inputs, as JSON. Stdout: the outputs and messages, as JSON.
"""
import json
import os
import runpy
import sys
from types import SimpleNamespace as Namespace

job = json.load(sys.stdin)


class Geometry:
    def __init__(self, text):
        self.text = text

    def ToJSON(self, options):
        return self.text


class DataTree:
    def __class_getitem__(cls, _):
        return cls

    def __init__(self, branches=None):
        self.branches = branches or {}
        self.Paths = list(self.branches)

    def Branch(self, path):
        return self.branches[path]

    def EnsurePath(self, path):
        self.branches.setdefault(path, [])

    def Add(self, item, path):
        self.branches[path].append(item)


def vector(x, y, z):
    return Namespace(X=x, Y=y, Z=z)


def to_rhino(value):
    if isinstance(value, list):
        return [to_rhino(item) for item in value]
    if not isinstance(value, dict):
        return value
    if "opennurbs" in value:
        return Geometry(json.dumps(value))
    if "X" in value:
        return Namespace(**value)
    return DataTree({path: to_rhino(items) for path, items in value.items()})


def from_rhino(value):
    if isinstance(value, Geometry):
        return json.loads(value.text)
    return value.branches if isinstance(value, DataTree) else [value.X, value.Y, value.Z]


sys.modules["Rhino"] = Namespace(
    FileIO=Namespace(SerializationOptions=Namespace),
    Geometry=Namespace(Vector3d=vector),
    Runtime=Namespace(CommonObject=Namespace(FromJSON=Geometry)),
    RhinoDoc=Namespace(ActiveDoc=Namespace(ModelUnitSystem=Namespace(ToString=lambda: job["unit"]))),
)
sys.modules["Grasshopper"] = Namespace(
    DataTree=DataTree,
    Kernel=Namespace(
        Data=Namespace(GH_Path=lambda *indices: "{" + ";".join(map(str, indices)) + "}"),
        GH_Document=Namespace(IsEscapeKeyDown=lambda: os.path.exists(job["escapeFile"])),
        GH_RuntimeMessageLevel=Namespace(Error="errors", Warning="warnings"),
    ),
)

messages = {"errors": [], "warnings": []}
component = Namespace(AddRuntimeMessage=lambda level, text: messages[level].append(text))
inputs = {name: to_rhino(value) for name, value in job["inputs"].items()}
variables = runpy.run_path(sys.argv[1], {**inputs, "ghenv": Namespace(Component=component)})
json.dump({**messages, **{name: variables.get(name) for name in job["outputs"]}}, sys.stdout, default=from_rhino)
