"""What the fabric shader needs of round threads, on top of what it needs of any mask."""

import math
from collections.abc import Mapping
from typing import Any

import bpy

from ...bake import streaks
from ...host import caches
from ...materials import store
from ...materials.fabric import units
from ...materials.fabric.properties import LOOMS, FabricSettings
from ..resources import textures
from ..resources.uploads import Texture
from ..shader_inputs import ShaderInputs
from . import baked_maps

# Within three degrees of a right angle, one direction gives both families'.
_RIGHT_ANGLE_COSINE = 0.05

_tables: dict[str, Texture] = caches.of_file({})


def add_to(inputs: ShaderInputs, fabric: FabricSettings, mask: store.Stored) -> None:
    """Only the controls that are in use are compiled."""
    facts: Mapping[str, Any] = mask.meta["round"]
    is_woven = facts["layers"] == 2
    x, y, other_x, other_y = facts["axes"]
    switches = {
        "ROUND_THREADS": True,
        "TWO_LAYERS": is_woven,
        "SOFT_THREADS": facts["is_soft"],
        "FINE_THREADS": facts["radii"][0] < 1.5,
        "YARNS_AT_RIGHT_ANGLES": abs(x * other_x + y * other_y) < _RIGHT_ANGLE_COSINE,
        "WEFT_COLOR": is_woven and tuple(fabric.weft_color) != (1.0, 1.0, 1.0),
        "YARN_LUSTER": fabric.luster > 0 and not fabric.id_data.thick_surface.use_own_shader,
        "YARN_TWIST": is_woven and fabric.twist > 0,
        "RIBBED": mask.meta.get("weave") == "RIB_KNIT",
        "YARN_FIBRES": fabric.fibre > 0,
        "UNEVEN_YARNS": is_woven and fabric.uneven_width + fabric.uneven_spacing > 0,
    }
    if is_woven and fabric.slubs + fabric.heather > 0:
        _add_streaks(inputs, fabric, mask)
    inputs.defines.update({name: 1 for name, is_on in switches.items() if is_on})
    inputs.uniforms.update(
        thread_radii=facts["radii"],
        slab_depth=facts["depth"],
        yarn_pitch=facts["pitch"] or (1.0, 1.0),
        # The mean square of the far normals' lean along a family, by straying and by crimp.
        yarn_lean=(0.6 * facts["scatter"][0]) ** 2 + facts["scatter"][1] ** 2,
        weft_color=tuple(fabric.weft_color),
        **{f"yarn_{it}": facts[it] for it in ("axes", "shares", "weft", "scatter", "bulge")},
        **{
            name: getattr(fabric, name)
            for name in ("luster", "twist", "fibre", "uneven_width", "uneven_spacing")
        },
    )


def add_field(inputs: ShaderInputs, mask: store.Stored) -> None:
    """The baked shape of the threads, which a loom does without."""
    texture = inputs.textures["fabric_threads"] = baked_maps.threads_of(mask)
    inputs.uniforms["threads_texel"] = 1 / texture.width, 1 / texture.height


def _add_streaks(inputs: ShaderInputs, fabric: FabricSettings, mask: store.Stored) -> None:
    if "streaks" not in _tables:
        _tables["streaks"] = textures.from_array(streaks.running_sums(), "RG16F")
    inputs.defines["YARN_STREAKS"], inputs.textures["fabric_streaks"] = 1, _tables["streaks"]
    inputs.uniforms.update(
        slubs=fabric.slubs,
        heather=fabric.heather,
        streak_cells=(streaks.THREADS, streaks.ROWS, streaks.ROW_LENGTH),
        yarn_odds=units.yarn_odds(mask.meta),
        yarn_radii=units.yarn_radii(mask.meta),
    )


def add_moire(inputs: ShaderInputs, material: bpy.types.Material) -> None:
    """Only the viewport has the pass that it takes."""
    moire, mask = material.thick_surface.fabric.moire, store.load(material, "mask")
    if moire and mask and mask.meta.get("weave") in LOOMS and "ROUND_THREADS" in inputs.defines:
        shares = (odds / (1 + odds) for odds in units.yarn_odds(mask.meta))
        # The first harmonic of a row of gaps, over their mean.
        amplitudes = [2 * math.sin(math.pi * it) / (math.pi * (1 - it)) for it in shares]
        inputs.defines["MOIRE"] = 1
        inputs.uniforms["moire_amplitudes"] = tuple(moire * it for it in amplitudes)
