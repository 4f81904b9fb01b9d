"""Writing fields as VTK files, which ParaView opens.

A file is an XML header that lists the arrays, followed by the raw bytes of each in turn.
"""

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
# The values of every array are of this type.
REAL = np.dtype("<f8")
# The caller's path may have one of these endings, which is replaced by the right one.
ENDINGS = (".vtr", ".vts", ".pvd")


@dataclass
class Block:
    """An array of the file. It comes in pieces, so that the field is never copied whole."""

    # This is the XML element that lists the array.
    section: str
    name: str
    components: int
    points: int
    pieces: Iterator[Real]

    @property
    def byte_count(self) -> int:
        return REAL.itemsize * self.components * self.points


def header(kind: str, sizes: list[int], blocks: list[Block]) -> bytes:
    """Give the file up to the first byte of the blocks, which must follow in their order."""
    extent = " ".join(f"0 {size - 1}" for size in sizes)
    root = ElementTree.Element("VTKFile", type=kind, version="1.0", byte_order="LittleEndian")
    root.set("header_type", "UInt64")
    grid = ElementTree.SubElement(root, kind, WholeExtent=extent)
    piece = ElementTree.SubElement(grid, "Piece", Extent=extent)
    values = ElementTree.SubElement(piece, "PointData", Scalars="u", Vectors="velocity")
    # The last block is always one of those that place the points.
    places = ElementTree.SubElement(piece, blocks[-1].section)
    offset = 0
    for block in blocks:
        keys = {
            "Name": block.name,
            "NumberOfComponents": str(block.components),
            "offset": str(offset),
        }
        parent = values if block.section == "PointData" else places
        ElementTree.SubElement(parent, "DataArray", keys, type="Float64", format="appended")
        offset += LENGTH.itemsize + block.byte_count
    ElementTree.SubElement(root, "AppendedData", encoding="raw").text = "_"
    text: bytes = ElementTree.tostring(root, encoding="utf-8", xml_declaration=True)
    return text[: text.rindex(b"</AppendedData>")]


def planes(
    field: xr.Dataset, names: list[Hashable], order: dict[str, NDArray[np.intp]]
) -> Iterator[Real]:
    """Give each plane of constant z as (y, x, name), with the points of each axis in `order`."""
    sizes = {axis: field.sizes[axis] for axis in "yx"}
    for z in order["z"]:
        parts = [field[name].variable.isel(z=z, missing_dims="ignore") for name in names]
        plane = np.stack([part.set_dims(sizes).values for part in parts], axis=-1)
        yield plane[np.ix_(order["y"], order["x"])]


def turned(vectors: Iterable[Real], angles: Real) -> Iterator[Real]:
    """Turn a pipe's own components into Cartesian ones. The angle 0 is at the bottom."""
    for vector, cos, sin in zip(vectors, np.cos(angles), np.sin(angles), strict=True):
        yield vector @ np.array([[1, 0, 0], [0, cos, -sin], [0, sin, cos]])


def is_cylinder(field: xr.Dataset) -> bool:
    return field.attrs.get("geometry") == "pipe"


def goes_all_round(angles: Real) -> bool:
    """Say whether one more step after these ascending angles would come back to the first."""
    if len(angles) < 2:
        return False
    next_angle = 2 * angles[-1] - angles[-2]
    return bool(np.isclose(next_angle - angles[0], 2 * np.pi))


def write_blocks(path: Path, head: bytes, blocks: list[Block]) -> None:
    # The file is built beside its place, so that a failure leaves no half of one.
    with tempfile.TemporaryDirectory(dir=path.parent) as folder:
        unfinished = Path(folder) / "field"
        with unfinished.open("wb") as file:
            file.write(head)
            for block in blocks:
                file.write(np.array(block.byte_count, LENGTH).tobytes())
                file.writelines(np.ascontiguousarray(piece, REAL).data for piece in block.pieces)
            file.write(b"\n</AppendedData></VTKFile>\n")
        unfinished.replace(path)


def write_grid(field: xr.Dataset, path: Path) -> None:
    """Write the field at one time, as a box or as a cylinder."""
    order = {axis: np.argsort(field[axis].values) for axis in "xyz"}
    x = field["x"].values[order["x"]]
    y = field["y"].values[order["y"]]
    z = field["z"].values[order["z"]]
    if is_cylinder(field) and goes_all_round(z):
        # The first angle is repeated, to close the cylinder.
        order["z"] = np.r_[order["z"], order["z"][0]]
        z = np.r_[z, z[0]]
    count = len(x) * len(y) * len(z)

    velocity = planes(field, ["u", "v", "w"], order)
    if is_cylinder(field):
        kind = "StructuredGrid"
        velocity = turned(velocity, z)
        # The points at each angle are those at the bottom, turned about the pipe's axis.
        bottom = np.stack(np.broadcast_arrays(x, y[:, None] - 1, 0), axis=-1)
        places = [Block("Points", "points", 3, count, turned([bottom] * len(z), z))]
    else:
        kind = "RectilinearGrid"
        places = [
            Block("Coordinates", f"{name}_coordinates", 1, len(axis), iter([axis]))
            for name, axis in {"x": x, "y": y, "z": z}.items()
        ]
    blocks = [Block("PointData", "velocity", 3, count, velocity)]
    for name in field.data_vars:
        blocks.append(Block("PointData", str(name), 1, count, planes(field, [name], order)))
    blocks += places
    write_blocks(path, header(kind, [len(x), len(y), len(z)], blocks), blocks)


def write_collection(field: xr.Dataset, path: Path, steps: list[Path]) -> None:
    """Write a file for each time, and at `path` the list of them that ParaView plays."""
    root = ElementTree.Element("VTKFile", type="Collection", version="0.1")
    collection = ElementTree.SubElement(root, "Collection")
    for i, step in enumerate(steps):
        write_grid(field.isel(time=i), step)
        time = float(field["time"][i])
        ElementTree.SubElement(collection, "DataSet", timestep=repr(time), file=step.name)
    ElementTree.ElementTree(root).write(path, encoding="utf-8", xml_declaration=True)


def check_variables(field: xr.Dataset) -> None:
    for name, array in field.data_vars.items():
        if array.dtype.kind not in "biuf" or not set(array.dims) <= {"time", "x", "y", "z"}:
            raise ValueError(f"{name} is no real number over x, y and z; drop it, or take a part")
        fits_in_xml = str(name).replace("\t", "").replace("\n", "").isprintable()
        if name == "velocity" or not fits_in_xml:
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
    stem = Path(expanded(path))
    if stem.suffix in ENDINGS:
        stem = stem.with_suffix("")
    ending = ".vts" if is_cylinder(field) else ".vtr"
    times = field.sizes.get("time", 0)
    steps = [stem.with_name(f"{stem.name}_{i:04}{ending}") for i in range(times)]
    main = stem.with_name(stem.name + (".pvd" if steps else ending))
    if not main.parent.is_dir():
        raise ValueError(f"{main}: its folder does not exist; make it, or name another")
    for file in (main, *steps):
        if file.exists() and not overwrite:
            raise ValueError(f"{file}: already exists; ask to overwrite it, or name another")
    if steps:
        write_collection(field, main, steps)
    else:
        write_grid(field, main)
    return main
