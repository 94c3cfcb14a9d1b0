"""What the exports need of each kind of surface."""

from typing import Protocol

import bpy

from ..materials.kinds import Kind
from ..viewport.shader_inputs import ShaderInputs
from . import fabric, relief
from .slots import Slots


class Technique(Protocol):
    """A kind's module in `export/`."""

    @property
    def SLOTS(self) -> Slots:
        """Where games find each of its uniforms."""

    def tracing_inputs(
        self, material: bpy.types.Material, quality: str, frame: float, /
    ) -> ShaderInputs:
        """What tracing takes, with no lighting."""


_TECHNIQUES: dict[str, Technique] = {"FABRIC": fabric, "RELIEF": relief}


def technique(kind: Kind) -> Technique:
    return _TECHNIQUES[kind.identifier]
