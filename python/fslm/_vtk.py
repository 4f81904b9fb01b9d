"""Fields as VTK files, which ParaView opens."""

import tempfile
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import xarray as xr
from pyevtk.hl import gridToVTK

from ._values import FilePath


def write_grid(field: xr.Dataset, path: Path) -> None:
    arrays = {
        name: np.asfortranarray(array.transpose("x", "y", "z").values, float)
        for name, array in field.data_vars.items()
    }
    points = {
        "velocity": tuple(arrays[name] for name in "uvw"),
        **{str(name): array for name, array in arrays.items()},
    }
    axes = (np.ascontiguousarray(field[name].values, float) for name in "xyz")
    # It is built beside its place, so that a failure leaves no half of a file.
    with tempfile.TemporaryDirectory(dir=path.parent) as folder:
        Path(gridToVTK(str(Path(folder) / "field"), *axes, pointData=points)).replace(path)


def write_vtk(field: xr.Dataset, path: FilePath, *, overwrite: bool = False) -> Path:
    """Save what `fslm.field` gave, and return the file to open in ParaView.

    One time makes NAME.vtr. A series makes NAME.pvd, beside NAME_0000.vtr and so on. Each has the
    vector `velocity` and the dataset's variables.
    """
    if not (
        isinstance(field, xr.Dataset)
        and {"u", "v", "w"} <= set(field)
        and {"x", "y", "z"} <= set(field.dims)
    ):
        raise ValueError("give a dataset of fslm.field, with u, v and w over x, y and z")
    stem = Path(path).with_suffix("") if Path(path).suffix in (".vtr", ".pvd") else Path(path)
    steps = [stem.with_name(f"{stem.name}_{i:04}.vtr") for i in range(field.sizes.get("time", 0))]
    main = stem.with_name(stem.name + (".pvd" if steps else ".vtr"))
    if not main.parent.is_dir():
        raise ValueError(f"{main}: its folder does not exist; make it, or name another")
    if taken := [file for file in (main, *steps) if file.exists() and not overwrite]:
        raise ValueError(f"{taken[0]}: already exists; ask to overwrite it, or name another")
    field = field.sortby(["x", "y", "z"])
    if not steps:
        write_grid(field, main)
        return main
    root = ElementTree.Element("VTKFile", type="Collection", version="0.1")
    collection = ElementTree.SubElement(root, "Collection")
    for i, step in enumerate(steps):
        write_grid(field.isel(time=i), step)
        ElementTree.SubElement(
            collection, "DataSet", timestep=repr(float(field["time"][i])), file=step.name
        )
    ElementTree.ElementTree(root).write(main, encoding="utf-8", xml_declaration=True)
    return main
