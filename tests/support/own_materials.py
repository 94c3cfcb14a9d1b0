"""Materials as artists build them, side by side on sheets, before and after they are converted."""

import math

import bpy
import numpy as np

from tests.support import node_scenes, scenes

CELL = 24


def bars(period=8, width=3, size=32):
    return (np.indices((size, size)) % period < width).any(axis=0).astype(np.float32)


def swirl(seed, size=32):
    """Smooth colours that repeat."""
    turns = np.arange(size) * 2 * np.pi / size
    phases = np.random.default_rng(seed).uniform(0, 6, (2, 3))
    return 0.5 + 0.4 * np.sin(turns[:, None, None] + phases[0]) * np.cos(turns[:, None] + phases[1])


class Own:
    """A material with Blender's default nodes, on a sheet of its own."""

    def __init__(self, name="Own", uvs=scenes.SQUARE, place=(0, 0, 0)):
        self.material = node_scenes.with_own_nodes(bpy.data.materials.new(name))
        self.surface, self.tree = self.material.thick_surface, self.material.node_tree
        self.shader = self.tree.nodes["Principled BSDF"]
        self.output = self.tree.nodes["Material Output"]
        self.sheet = scenes.sheet(self.material, uvs=uvs, location=place, name=name)
        self.sheet.select_set(True)

    def feed(self, node, inputs):
        for key, value in inputs.items():
            if isinstance(value, bpy.types.NodeSocket):
                node.id_data.links.new(value, node.inputs[key])
            else:
                node.inputs[key].default_value = value
        return node

    def set(self, **inputs):
        """Inputs of the Principled BSDF, with underscores for spaces."""
        self.feed(self.shader, {key.replace("_", " "): it for key, it in inputs.items()})
        return self

    def node(self, kind, inputs=(), out=0, **settings):
        node = self.tree.nodes.new(f"ShaderNode{kind}")
        for name, value in settings.items():
            setattr(node, name, value)
        return self.feed(node, dict(inputs)).outputs[out]

    def image(self, values, at=None, out=0, **settings):
        image = values if isinstance(values, bpy.types.Image) else scenes.image(values)
        return self.node("TexImage", {} if at is None else {0: at}, out, image=image, **settings)

    def uv(self, scale=1.0, turn=0.0, name=""):
        inputs = {0: self.node("UVMap", uv_map=name), 2: (0, 0, turn), 3: (scale,) * 3}
        return self.node("Mapping", inputs)

    def math(self, operation, *operands):
        return self.node("Math", enumerate(operands), operation=operation)

    def mix(self, share, a, b, blend="MIX"):
        return self.node("Mix", {0: share, 6: a, 7: b}, 2, data_type="RGBA", blend_type=blend)

    def ramp(self, value, *stops):
        color = self.node("ValToRGB", {0: value})
        elements = color.node.color_ramp.elements
        for _ in stops[2:]:
            elements.new(0.5)
        for element, (position, rgb) in zip(elements, stops, strict=True):
            element.position, element.color = position, (*rgb, 1)
        return color

    def displace(self, height, scale):
        self.feed(self.output, {"Displacement": self.node("Displacement", {0: height, 2: scale})})
        return self

    def paint(self, colors, name="Paint"):
        attribute = self.sheet.data.color_attributes.new(name, "FLOAT_COLOR", "POINT")
        attribute.data.foreach_set("color", np.ravel(colors))

    def second_uvs(self, uvs, name="Second"):
        self.sheet.data.uv_layers.new(name=name).uv.foreach_set("vector", np.ravel(uvs))

    def convert(self, **options):
        done = bpy.ops.thick_surfaces.convert(material=self.material.name, **options)
        assert done == {"FINISHED"}
        return self


def light_the_row(count, theta=0):
    """A camera over `count` sheets along X, in sky and sun."""
    scenes.camera(theta, 90, target=((count - 1) / 2, 0, 0), pixels=(CELL, CELL * count))
    scenes.world((0.5, 0.5, 0.5))
    scenes.light(energy=1.5, theta=35, phi=200, use_shadow=False)


def quarters(picture):
    """(sheets, 4 quarters, RGBA) of a row's picture, in the sheets' order."""
    return node_scenes.blurred(picture, CELL // 2)[::-1].reshape(-1, 4, 4)


def changes_of_look(makers, folder, engines=("CYCLES",)):
    """By name, how far a quarter's mean moves head-on: in the preview, and in each engine.

    The engines render with no add-on.
    """
    for index, (name, make) in enumerate(makers.items()):
        make(Own(name, place=(index, 0, 0)))
    light_the_row(len(makers))
    before = quarters(scenes.cycles(folder, 64))
    assert before[..., 3].mean(axis=1).min() > 0.05
    assert bpy.ops.thick_surfaces.convert(selected=True) == {"FINISHED"}
    assert all(it.thick_surface.use_own_shader for it in bpy.data.materials)
    rendered = node_scenes.farm(folder, *((engine, 1) for engine in engines))
    after = np.array([quarters(it) for it in (scenes.render(samples=4), *rendered)])
    return dict(
        zip(makers, np.abs(after - before).max(axis=(2, 3)).T.round(3).tolist(), strict=True)
    )


def random_value(own, rng, depth):
    """A graph of common nodes whose value is between 0 and 1."""
    if depth == 0:
        at = own.uv(float(rng.integers(1, 4)), rng.choice([0, 0.5]))
        match rng.integers(5):
            case 0:
                return own.node("TexNoise", {0: at, "Scale": 3})
            case 1:
                return own.node("TexVoronoi", {0: at, "Scale": 2})
            case 2:
                return own.node("TexWave", {"Scale": 1.5}, 1)
            case 3:
                return own.node("TexChecker", {0: at, "Scale": 4}, 1)
        return own.node(
            "SeparateColor", {0: own.image(swirl(rng.integers(99)), at)}, int(rng.integers(3))
        )
    first = random_value(own, rng, depth - 1)
    match rng.integers(5):
        case 0:
            return own.math(
                rng.choice(["MULTIPLY", "MINIMUM", "MAXIMUM"]), first, random_value(own, rng, 0)
            )
        case 1:
            return own.node("MapRange", {0: first, 1: 0.2, 2: 0.7})
        case 2:
            return own.ramp(first, (0.1, (1, 1, 1)), (0.5, (0.3, 0.6, 0.2)), (0.9, (0.1, 0, 0)))
        case 3:
            return own.node("Invert", {0: 0.9, 1: first})
    return own.math("POWER", own.math("MINIMUM", first, 1.0), rng.uniform(0.5, 2))


def random_color(own, rng):
    tint, other = ((*rng.uniform(0.1, 0.9, 3), 1) for _ in range(2))
    picture = own.image(swirl(rng.integers(99)), own.uv(float(rng.integers(1, 3))))
    match rng.integers(4):
        case 0:
            return own.mix(
                rng.random(), picture, tint, rng.choice(["MULTIPLY", "SCREEN", "OVERLAY"])
            )
        case 1:
            return own.node("HueSaturation", {"Hue": rng.random(), "Color": picture})
        case 2:
            return own.mix(
                1.0, picture, own.mix(random_value(own, rng, 0), tint, other), "MULTIPLY"
            )
    return own.mix(random_value(own, rng, 1), tint, other)


def random_material(seed):
    def make(own):
        rng = np.random.default_rng(seed)
        pattern = random_value(own, rng, 1)
        alpha = own.math("GREATER_THAN", pattern, 0.3) if rng.random() < 0.5 else pattern
        own.set(
            Base_Color=random_color(own, rng),
            Alpha=own.math("MAXIMUM", alpha, own.image(bars(8, 1))),
        )
        own.set(
            Metallic=random_value(own, rng, 0) if rng.random() < 0.3 else float(rng.integers(2))
        )
        own.set(Roughness=own.node("MapRange", {0: random_value(own, rng, 0), 3: 0.3}))
        if rng.random() < 0.4:
            own.set(Emission_Color=random_color(own, rng), Emission_Strength=0.4)
        if rng.random() < 0.4:
            own.set(Normal=own.node("Bump", {"Height": own.node("TexNoise"), "Distance": 0.05}))

    return make


def extruded(mask, thickness, material):
    """A repeat of a black and white mask as real columns, 1 wide. `thickness` is in texels."""
    rows, columns = mask.shape
    points, faces = [], []

    def quad(*corners):
        faces.append(range(len(points), len(points) + 4))
        points.extend(
            (x / columns - 0.5, y / rows - 0.5, z * thickness / 2 / columns) for x, y, z in corners
        )

    for y, x in np.argwhere(mask > 0.5):
        ring = ((x, y), (x + 1, y), (x + 1, y + 1), (x, y + 1))
        quad(*((*it, 1) for it in ring))
        quad(*((*it, -1) for it in ring[::-1]))
        for side, (dx, dy) in enumerate(((0, -1), (1, 0), (0, 1), (-1, 0))):
            if mask[(y + dy) % rows, (x + dx) % columns] < 0.5:
                a, b = ring[side], ring[(side + 1) % 4]
                quad((*a, -1), (*b, -1), (*b, 1), (*a, 1))
    return scenes.mesh(points, faces, material, name="Extruded")


def grille_pictures(folder, width, sun_phi=60):
    """Display values of a steel grille at 60° in sun and sky: extruded, rendered, previewed."""
    y, x = np.indices((16, 16)) - 7.5
    mask = np.tile(np.hypot(x, y) > 6, (8, 8)).astype(np.float32)
    own = Own().set(Base_Color=(0.6, 0.6, 0.62, 1), Metallic=1.0, Roughness=0.35)
    real = extruded(mask, 4, own.material.copy())
    own.set(Alpha=own.image(mask))
    scenes.camera(60, 20, width=width, pixels=(64, 32))
    bpy.context.scene.render.film_transparent = False
    background = scenes.world((1, 1, 1))
    rise = np.sin(np.linspace(-math.pi / 2, math.pi / 2, 32))[:, None, None]
    sky = np.where(rise > 0, (0.7, 0.8, 1.0) * (1 - 0.6 * rise), (0.15, 0.13, 0.1)) * np.ones(
        (1, 64, 1)
    )
    texture = background.id_data.nodes.new("ShaderNodeTexEnvironment")
    texture.image = scenes.image(sky)
    background.id_data.links.new(texture.outputs[0], background.inputs["Color"])
    scenes.light(energy=3, theta=40, phi=sun_phi)
    own.sheet.hide_render = True
    truth = scenes.cycles(folder, 64)
    bpy.data.objects.remove(real)
    own.sheet.hide_render = False
    own.convert().surface.fabric.thickness = 4
    pictures = truth, scenes.cycles(folder, 64), scenes.render(samples=16)
    return [np.clip(it[..., :3], 0, 1) ** (1 / 2.2) for it in pictures]
