from collections.abc import Callable, Sequence
from os import PathLike
from typing import Any, final

VERSION: str
MODELS: list[str]
TITLES: dict[str, str]
VALUES: dict[str, str]
WALL_UNITS: list[tuple[str, str, str]]
STATUS: list[str]
LABELS: dict[str, list[str]]
NEAR: float
PROFILE_VARIABLES: list[str]
SAMPLING_LIMITS: list[float]
LOCAL_FORMS: list[list[tuple[str, float]]]
RESULT: str
SPECTRA: str

_Path = str | PathLike[str]
_Geometry = tuple[str, float | None]
_Opener = Callable[[str], object]
_Outcome = tuple[dict[str, Any], dict[str, tuple[list[str], list[int], str, bytearray, str, str]]]

@final
class Flow:
    @staticmethod
    def load(keys: dict[str, Any]) -> Flow: ...
    @staticmethod
    def from_columns(
        re_tau: float, columns: list[tuple[str, list[float]]], keys: dict[str, Any]
    ) -> Flow: ...
    @staticmethod
    def from_bytes(bytes: bytes) -> Flow: ...
    def to_bytes(self) -> bytes: ...
    def with_eddy_viscosity(self, y: list[float], ratio: list[float]) -> Flow: ...
    def distances(self) -> list[float]: ...
    def at(self, distances: list[float]) -> list[tuple[str, list[float]]]: ...
    @property
    def re_tau(self) -> float: ...
    @property
    def bulk_velocity(self) -> float: ...
    @property
    def geometry(self) -> str: ...
    @property
    def depth(self) -> float: ...
    @property
    def kind(self) -> str: ...

def messages() -> list[tuple[bool, str]]: ...
def solve(flow: Flow, keywords: dict[str, Any], host: object) -> _Outcome: ...
def spectra(flow: Flow, keywords: dict[str, Any], host: object) -> _Outcome: ...
def check_file(path: _Path, opener: _Opener) -> None: ...
def check_version(path: _Path, opener: _Opener) -> None: ...
def complex_parts(name: str, members: Sequence[str]) -> list[int]: ...
def other_flow(data: float, flow: float) -> str | None: ...
def read_spectra(
    path: _Path,
    every_height: bool,
    y_plus: float | None,
    per_mode: bool | None,
    premultiplied: bool | None,
    re_tau: float | None,
    /,
) -> list[tuple[str, float | None, float | None, list[float], list[tuple[str, list[float]]]]]: ...
def sample_spline(
    geometry: _Geometry,
    knots: bytes,
    fields: list[bytes],
    wavenumbers: Sequence[float],
    is_odd: bool,
    y: bytes,
    /,
) -> bytearray | None: ...
def spod_mode(
    opener: _Opener,
    path: _Path,
    geometry: _Geometry,
    parity: str,
    re_tau: float,
    wave: Sequence[float],
    /,
) -> tuple[str, tuple[list[float], bytearray] | None]: ...
def domain(geometry: _Geometry, distances: Sequence[float]) -> tuple[float, float, list[float]]: ...
def wall(geometry: _Geometry, least: float, is_spod: bool) -> float: ...
def wall_unit(which: int, re_tau: float, waves: bytes) -> bytearray: ...
