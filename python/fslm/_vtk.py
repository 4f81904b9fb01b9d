"""Fields as VTK files, which ParaView opens."""

import tempfile
from collections.abc import Hashable, Iterator
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from ._values import FilePath, Real

# Each array is preceded by its length in bytes, of this type.
LENGTH = np.dtype("<u8")
REAL = np.dtype("<f8")


def header(field: xr.Dataset, arrays: dict[str, list[Hashable]]) -> bytes:
    """Up to the first byte of the arrays and the axes, which follow in that order."""
    extent = " ".join(f"0 {field.sizes[axis] - 1}" for axis in "xyz")
    root = ElementTree.Element(
        "VTKFile", type="RectilinearGrid", version="1.0", byte_order="LittleEndian"
    )
    root.set("header_type", "UInt64")
    grid = ElementTree.SubElement(root, "RectilinearGrid", WholeExtent=extent)
    piece = ElementTree.SubElement(grid, "Piece", Extent=extent)
    points = ElementTree.SubElement(piece, "PointData", Scalars="u", Vectors="velocity")
    axes, offset = ElementTree.SubElement(piece, "Coordinates"), 0
    entries = [(points, name, len(parts), field["u"].size) for name, parts in arrays.items()]
    entries += [(axes, f"{axis}_coordinates", 1, field.sizes[axis]) for axis in "xyz"]
    for parent, name, width, size in entries:
        keys = {"Name": name, "NumberOfComponents": str(width), "offset": str(offset)}
        ElementTree.SubElement(parent, "DataArray", keys, type="Float64", format="appended")
        offset += LENGTH.itemsize + REAL.itemsize * width * size
    ElementTree.SubElement(root, "AppendedData", encoding="raw").text = "_"
    text: bytes = ElementTree.tostring(root, encoding="utf-8", xml_declaration=True)
    return text[: text.rindex(b"</AppendedData>")]


def planes(
    field: xr.Dataset, names: list[Hashable], order: dict[str, NDArray[np.intp]]
) -> Iterator[Real]:
    """Each plane of constant z as (y, x, name), so that the field is never copied whole."""
    for z in order["z"]:
        parts = [field[name].variable.isel(z=z, missing_dims="ignore") for name in names]
        sizes = {axis: field.sizes[axis] for axis in "yx"}
        plane = np.stack([part.set_dims(sizes).values for part in parts], axis=-1)
        yield plane[np.ix_(order["y"], order["x"])]


def write_grid(field: xr.Dataset, path: Path) -> None:
    arrays: dict[str, list[Hashable]] = {"velocity": ["u", "v", "w"]}
    arrays |= {str(name): [name] for name in field.data_vars}
    order = {axis: np.argsort(field[axis].values) for axis in "xyz"}
    blocks = [
        (len(names) * field["u"].size, planes(field, names, order)) for names in arrays.values()
    ]
    blocks += [(field.sizes[axis], iter([np.sort(field[axis].values)])) for axis in "xyz"]
    # It is built beside its place, so that a failure leaves no half of a file.
    with tempfile.TemporaryDirectory(dir=path.parent) as folder:
        with (partial := Path(folder) / "field").open("wb") as file:
            file.write(header(field, arrays))
            for size, pieces in blocks:
                file.write(np.array(size * REAL.itemsize, LENGTH).tobytes())
                file.writelines(np.ascontiguousarray(piece, REAL).data for piece in pieces)
            file.write(b"\n</AppendedData></VTKFile>\n")
        partial.replace(path)


def check_variables(field: xr.Dataset) -> None:
    for name, array in field.data_vars.items():
        if array.dtype.kind not in "biuf" or not set(array.dims) <= {"time", "x", "y", "z"}:
            raise ValueError(f"{name} is no real number over x, y and z; drop it, or take a part")
        if name == "velocity" or not str(name).replace("\t", "").replace("\n", "").isprintable():
            raise ValueError(f"a VTK file cannot hold a further variable named {name!r}; rename it")


def write_vtk(field: xr.Dataset, path: FilePath, *, overwrite: bool = False) -> Path:
    """Save what `fslm.field` gave, and return the file to open in ParaView.

    One time makes NAME.vtr. A series makes NAME.pvd, beside NAME_0000.vtr and so on. Each has the
    vector `velocity` and the dataset's variables.
    """
    if not (
        isinstance(field, xr.Dataset)
        and {"u", "v", "w"} <= set(field)
        and {"x", "y", "z"} <= set(field["u"].dims)
    ):
        raise ValueError("give a dataset of fslm.field, with u, v and w over x, y and z")
    check_variables(field)
    stem = Path(path).with_suffix("") if Path(path).suffix in (".vtr", ".pvd") else Path(path)
    steps = [stem.with_name(f"{stem.name}_{i:04}.vtr") for i in range(field.sizes.get("time", 0))]
    main = stem.with_name(stem.name + (".pvd" if steps else ".vtr"))
    if not main.parent.is_dir():
        raise ValueError(f"{main}: its folder does not exist; make it, or name another")
    if taken := [file for file in (main, *steps) if file.exists() and not overwrite]:
        raise ValueError(f"{taken[0]}: already exists; ask to overwrite it, or name another")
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
