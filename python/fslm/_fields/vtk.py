"""Fields as VTK files, which ParaView opens."""

import tempfile
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from .._bridge.values import FilePath, Real, expanded

# Each array is preceded by its length in bytes, of this type.
LENGTH = np.dtype("<u8")
REAL = np.dtype("<f8")


@dataclass
class Block:
    """An array of the file, in pieces, so that the field is never copied whole."""

    section: str
    name: str
    width: int
    points: int
    pieces: Iterator[Real]


def header(kind: str, sizes: list[int], blocks: list[Block]) -> bytes:
    """Up to the first byte of the blocks, which follow in their order."""
    extent = " ".join(f"0 {size - 1}" for size in sizes)
    root = ElementTree.Element("VTKFile", type=kind, version="1.0", byte_order="LittleEndian")
    root.set("header_type", "UInt64")
    grid = ElementTree.SubElement(root, kind, WholeExtent=extent)
    piece, offset = ElementTree.SubElement(grid, "Piece", Extent=extent), 0
    ElementTree.SubElement(piece, "PointData", Scalars="u", Vectors="velocity")
    ElementTree.SubElement(piece, blocks[-1].section)
    for block in blocks:
        keys = {"Name": block.name, "NumberOfComponents": str(block.width), "offset": str(offset)}
        parent = piece[block.section != "PointData"]
        ElementTree.SubElement(parent, "DataArray", keys, type="Float64", format="appended")
        offset += LENGTH.itemsize + REAL.itemsize * block.width * block.points
    ElementTree.SubElement(root, "AppendedData", encoding="raw").text = "_"
    text: bytes = ElementTree.tostring(root, encoding="utf-8", xml_declaration=True)
    return text[: text.rindex(b"</AppendedData>")]


def planes(
    field: xr.Dataset, names: list[Hashable], order: dict[str, NDArray[np.intp]]
) -> Iterator[Real]:
    """Each plane of constant z as (y, x, name)."""
    for z in order["z"]:
        parts = [field[name].variable.isel(z=z, missing_dims="ignore") for name in names]
        sizes = {axis: field.sizes[axis] for axis in "yx"}
        plane = np.stack([part.set_dims(sizes).values for part in parts], axis=-1)
        yield plane[np.ix_(order["y"], order["x"])]


def turned(vectors: Iterable[Real], angles: Real) -> Iterator[Real]:
    """From a pipe's own components to Cartesian ones. The angle 0 is at the bottom."""
    for vector, cos, sin in zip(vectors, np.cos(angles), np.sin(angles), strict=True):
        yield vector @ np.array([[1, 0, 0], [0, cos, -sin], [0, sin, cos]])


def is_cylinder(field: xr.Dataset) -> bool:
    return field.attrs.get("geometry") == "pipe"


def write_grid(field: xr.Dataset, path: Path) -> None:
    order = {axis: np.argsort(field[axis].values) for axis in "xyz"}
    x, y, z = (field[axis].values[order[axis]] for axis in "xyz")
    if is_cylinder(field) and len(z) > 1 and np.isclose(2 * z[-1] - z[-2] - z[0], 2 * np.pi):
        # The first angle closes the cylinder.
        order["z"], z = np.r_[order["z"], order["z"][0]], np.r_[z, z[0]]
    size, velocity = len(x) * len(y) * len(z), planes(field, ["u", "v", "w"], order)
    if is_cylinder(field):
        bottom = np.stack(np.broadcast_arrays(x, y[:, None] - 1, 0), axis=-1)
        velocity, kind = turned(velocity, z), "StructuredGrid"
        places = [Block("Points", "points", 3, size, turned([bottom] * len(z), z))]
    else:
        kind = "RectilinearGrid"
        places = [
            Block("Coordinates", f"{name}_coordinates", 1, len(axis), iter([axis]))
            for name, axis in zip("xyz", (x, y, z), strict=True)
        ]
    blocks = [
        Block("PointData", "velocity", 3, size, velocity),
        *(Block("PointData", str(n), 1, size, planes(field, [n], order)) for n in field.data_vars),
        *places,
    ]
    # It is built beside its place, so that a failure leaves no half of a file.
    with tempfile.TemporaryDirectory(dir=path.parent) as folder:
        with (partial := Path(folder) / "field").open("wb") as file:
            file.write(header(kind, [len(x), len(y), len(z)], blocks))
            for block in blocks:
                file.write(np.array(block.width * block.points * REAL.itemsize, LENGTH).tobytes())
                file.writelines(np.ascontiguousarray(piece, REAL).data for piece in block.pieces)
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
    vector `velocity` and the dataset's variables. A pipe's files end in .vts, and hold a cylinder
    with a Cartesian `velocity`.
    """
    if not (
        isinstance(field, xr.Dataset)
        and {"u", "v", "w"} <= set(field)
        and {"x", "y", "z"} <= set(field["u"].dims)
    ):
        raise ValueError("give a dataset of fslm.field, with u, v and w over x, y and z")
    check_variables(field)
    path = expanded(path)
    stem = (
        Path(path).with_suffix("") if Path(path).suffix in (".vtr", ".vts", ".pvd") else Path(path)
    )
    ending = ".vts" if is_cylinder(field) else ".vtr"
    steps = [
        stem.with_name(f"{stem.name}_{i:04}{ending}") for i in range(field.sizes.get("time", 0))
    ]
    main = stem.with_name(stem.name + (".pvd" if steps else ending))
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
