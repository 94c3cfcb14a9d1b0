"""Texture sets, by the names that their makers give them."""

from pathlib import Path

import bpy
import numpy as np
import pytest

from tests.support import scenes
from tests.support.image_files import write_png
from tests.support.own_materials import bars, swirl
from thick_surfaces.materials import store
from thick_surfaces.materials.adopt import texture_set

# Each file's roles. A channel follows a dot, and a minus marks what is inverted.
SETS = {
    "Poliigon": {
        "Mesh01_COL_VAR1_3K_METALNESS": "COLOR", "Mesh01_MASK_3K_METALNESS": "OPACITY",
        "Mesh01_NRM_3K_METALNESS": "NORMAL", "Mesh01_METALNESS_3K_METALNESS": "METALLIC",
        "Mesh01_ROUGHNESS_3K_METALNESS": "ROUGHNESS", "Mesh01_DISP16_3K_METALNESS": "HEIGHT",
        "Mesh01_DISP_3K_METALNESS": "", "Mesh01_AO_3K_METALNESS": "", "Mesh01_Sphere": "",
    },
    "Poliigon specular": {
        "Net_ALPHAMASKED_2K": "COLOR OPACITY.ALPHA", "Net_GLOSS_2K": "-ROUGHNESS",
        "Net_REFL_2K": "",
    },
    "Unreal": {
        "T_Metal_Grate_D": "COLOR", "T_Metal_Grate_N": "-NORMAL", "T_Metal_Grate_E": "EMISSION",
        "T_Metal_Grate_H": "HEIGHT", "T_Metal_Grate_ORM": "ROUGHNESS.GREEN METALLIC.BLUE",
    },
    "Unity": {
        "Gate_AlbedoTransparency": "COLOR OPACITY.ALPHA", "Gate_Normal": "NORMAL",
        "Gate_MetallicSmoothness": "METALLIC.RED -ROUGHNESS.ALPHA", "Gate_Emission": "EMISSION",
    },
    "Unity HDRP": {
        "Gate_BaseMap": "COLOR", "Gate_MaskMap": "METALLIC.RED -ROUGHNESS.ALPHA",
        "Gate_Height": "HEIGHT",
    },
    "Substance": {
        "Cap_Base_Color": "COLOR", "Cap_Normal_DirectX": "", "Cap_Normal_OpenGL": "NORMAL",
        "Cap_Mixed_AO": "", "Cap_OcclusionRoughnessMetallic": "METALLIC.BLUE",
        "Cap_Roughness": "ROUGHNESS", "Cap_Opacity": "OPACITY", "Cap_Emissive": "EMISSION",
    },
    "Substance, with a plain normal map too": {
        "Cap_BaseColor": "COLOR", "Cap_Normal": "", "Cap_Normal_OpenGL": "NORMAL",
    },
    "Megascans": {
        "vl0mfbm_4K_Albedo": "COLOR", "vl0mfbm_4K_Displacement": "HEIGHT", "vl0mfbm_4K_Bump": "",
        "vl0mfbm_4K_Cavity": "", "vl0mfbm_4K_Gloss": "", "vl0mfbm_4K_Roughness": "ROUGHNESS",
        "vl0mfbm_4K_Normal": "NORMAL", "vl0mfbm_4K_Specular": "SPECULAR", "vl0mfbm_Preview": "",
    },
    "Megascans packed": {"T_Rock_2K_D": "COLOR", "T_Rock_2K_ORDp": "ROUGHNESS.GREEN HEIGHT.BLUE"},
    "Poly Haven": {
        "metal_plate_diff_1k": "COLOR", "metal_plate_nor_gl_1k": "NORMAL", "metal_plate_ao_1k": "",
        "metal_plate_nor_dx_1k": "", "metal_plate_arm_1k": "ROUGHNESS.GREEN METALLIC.BLUE",
        "metal_plate_disp_1k": "HEIGHT",
    },
    "ambientCG": {
        "Metal032": "", "Metal032_1K-PNG_Color": "COLOR", "Metal032_1K-PNG_NormalDX": "",
        "Metal032_1K-PNG_NormalGL": "NORMAL", "Metal032_1K-PNG_Metalness": "METALLIC",
        "Metal032_1K-PNG_AmbientOcclusion": "",
    },
    "bare": {
        "bricks": "COLOR", "bricks_depth": "-HEIGHT", "bricks_normal": "NORMAL",
        "._bricks_normal": "",
    },
}  # fmt: skip


@pytest.mark.parametrize("maker", SETS)
def test_each_file_gets_its_roles(maker):
    found = dict.fromkeys(SETS[maker], frozenset())
    for role, file in texture_set.match(Path(f"{it}.png") for it in SETS[maker]).items():
        channel = "" if file.channel == "GREY" else f".{file.channel}"
        found[file.path.stem] |= {"-" * file.invert + role + channel}
    assert found == {name: set(roles.split()) for name, roles in SETS[maker].items()}


def test_sizes_and_variants_are_a_choice(tmp_path, capfd):
    for name in ("COL_VAR1_2K", "COL_VAR2_2K", "COL_VAR2_16K", "DISP_2K", "DISP_16K", "NRM_2K"):
        write_png(tmp_path / f"Wall_{name}.png", swirl(1))
    assert texture_set.variants(tmp_path.iterdir()) == [
        "2K VAR1",
        "2K VAR2",
        "16K VAR1",
        "16K VAR2",
    ]
    relief = bpy.data.materials.new("Wall").thick_surface.relief

    def load(**options):
        bpy.ops.thick_surfaces.load_texture_set(material="Wall", directory=str(tmp_path), **options)
        return [
            it.name[5:-4] for it in (relief.color_image, relief.height_image, relief.normal_image)
        ]

    assert load() == ["COL_VAR1_2K", "DISP_2K", "NRM_2K"]
    assert "There is also 2K VAR2" in capfd.readouterr().out
    assert load(variant="16k var2") == ["COL_VAR2_16K", "DISP_16K", "NRM_2K"]
    with pytest.raises(RuntimeError, match='no variant "8K"'):
        load(variant="8K")


@pytest.mark.parametrize("packed", [False, True])
@pytest.mark.parametrize("shape", ["Opacity", "Height"])
def test_udim_tiles_lie_where_their_numbers_say(shape, packed, tmp_path):
    tiles = {1002: (bars(8, 2), (1, 0, 0)), 1011: (bars(8, 6), (0, 1, 0))}
    for number, (values, color) in tiles.items():
        write_png(tmp_path / f"Coat_{shape}.{number}.png", values)
        write_png(tmp_path / f"Coat_BaseColor.{number}.png", np.full((4, 4, 3), color, float))
    material = bpy.data.materials.new("Coat")
    bpy.ops.thick_surfaces.load_texture_set(material="Coat", directory=str(tmp_path))
    if packed:
        for image in bpy.data.images:
            image.pack()
        for file in tmp_path.iterdir():
            file.unlink()
    scenes.sheet(material, uvs=np.array(scenes.SQUARE) * 2)
    scenes.camera(pixels=(32, 32))
    scenes.baked(material)
    means = scenes.render("ALBEDO", 4).reshape(2, 16, 2, 16, 4)[:, 4:-4, :, 4:-4].mean((1, 3))
    for (row, column), (values, color) in zip(((0, 1), (1, 0)), tiles.values(), strict=True):
        covered = values.mean() if shape == "Opacity" else 1
        assert means[row, column] == pytest.approx(np.array([*color, 1]) * covered, abs=0.04)
        if shape == "Height":
            heights = store.load(material, "ground").array("heights")
            assert np.array_equal(heights[row * 32 :, column * 32 :][:32, :32] > 0, values)
