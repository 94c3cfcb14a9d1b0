"""What users do to a file, in a seeded random order. Each action is a method named in `WEIGHTS`."""

import random

import bpy
import numpy as np

from tests.support import every_setting, fresh_pictures, scenes
from tests.support.image_files import net, noise

WEIGHTS = {
    "edit": 14,
    "paint": 2,
    "key": 2,
    "change_kind": 2,
    "bake": 5,
    "build": 5,
    "remove": 3,
    "convert": 2,
    "switch_unit": 3,
    "duplicate": 3,
    "delete": 2,
    "move": 3,
    "undo": 5,
    "redo": 3,
    "switch_scene": 3,
    "change_frame": 2,
    "save": 3,
    "reopen": 2,
    "redraw": 3,
}
_OUTSIDE_HISTORY = ("undo", "redo", "save", "reopen", "redraw")
# These make a bake or a picture slow, or make a picture depend on the redraws before it.
_LEFT_ALONE = ("scene.quality", "scene.preview", "scene.view", "fabric.weave")
_MOST_SHEETS = 4


def orphans():
    """Data that nothing uses. The walk leaves none of its own."""
    kinds = ("images", "node_groups", "materials", "meshes", "objects", "actions", "cameras")
    return [it.name for kind in kinds for it in getattr(bpy.data, kind) if not it.users]


def _sheets():
    objects = bpy.context.scene.objects
    return sorted((it for it in objects if it.type == "MESH"), key=lambda it: it.name)


def textured(name, values, socket):
    """An artist's own material: an image on one input of a Principled BSDF."""
    material = bpy.data.materials.new(name)
    if material.node_tree is None:
        material.use_nodes = True
    tree = material.node_tree
    texture = tree.nodes.new("ShaderNodeTexImage")
    texture.image = scenes.image(values, name)
    tree.links.new(texture.outputs["Color"], tree.nodes["Principled BSDF"].inputs[socket])
    return material


class Walk:
    """`done` lists the actions that took effect. It keeps no data, which undo would free."""

    def __init__(self, seed, folder):
        self._chance, self._folder = random.Random(seed), folder
        self.done, self.pictures = [], {}
        for index in range(2):
            if index:
                bpy.context.window.scene = bpy.data.scenes.new("Second")
            scenes.sheet(self._new_material("RELIEF"))
            scenes.sheet(self._new_material("FABRIC"), 0.6, location=(0, 0, 0.2))
            scenes.light(("SUN", "POINT")[index], (3, 300)[index], theta=40, phi=160)
            scenes.camera(40, 20, width=1.4, pixels=(fresh_pictures.PIXELS,) * 2)
            settings = bpy.context.scene.thick_surfaces
            settings.quality, settings.use_scene_lights = "DRAFT", True
        bpy.ops.ed.undo_push(message="Start")
        self.save()

    def step(self):
        """One action, and what Blender does after it: an undo step and an evaluation."""
        (name,) = self._chance.choices(list(WEIGHTS), list(WEIGHTS.values()))
        bpy.context.view_layer.objects.active = self._chance.choice(_sheets())
        try:
            took_effect = getattr(self, name)() is not False
        except RuntimeError as error:
            # An operator may refuse, with a sentence that tells the user what to do.
            if "Traceback" in str(error) or not str(error).startswith("Error: "):
                raise
            took_effect = False
        if took_effect:
            self.done.append(name)
            if name not in _OUTSIDE_HISTORY:
                bpy.ops.ed.undo_push(message=name)
        bpy.context.view_layer.update()

    def edit(self):
        material = bpy.context.object.active_material
        if material.thick_surface.kind == "NONE":
            return False
        choices = [it for it in every_setting.settings(material) if it[0] not in _LEFT_ALONE]
        _, owner, prop = self._chance.choice(choices)
        value = self._chance.choice(every_setting.other_values(owner, prop) or [None])
        if isinstance(old := getattr(owner, prop.identifier), bpy.types.ID):
            old.use_fake_user = True
        setattr(owner, prop.identifier, value)

    def paint(self):
        image = self._chance.choice([it for it in bpy.data.images if it.name[0] != "."])
        if not image.packed_file:
            return False
        image.pixels = np.roll(image.pixels[:], 4).tolist()
        image.pack()

    def key(self):
        material = bpy.context.object.active_material
        for path in ("fabric.thickness", "relief.depth"):
            material.keyframe_insert(f"thick_surface.{path}")

    def change_kind(self):
        surface = bpy.context.object.active_material.thick_surface
        surface.kind = self._chance.choice(
            [it for it in ("NONE", "FABRIC", "RELIEF") if it != surface.kind]
        )

    def bake(self):
        self._chance.choice((bpy.ops.thick_surfaces.bake, bpy.ops.thick_surfaces.bake_all))()

    def build(self):
        bpy.ops.thick_surfaces.build_nodes()

    def remove(self):
        bpy.ops.thick_surfaces.remove_nodes()

    def convert(self):
        """Give the object an artist's material, and convert that."""
        material = bpy.context.object.active_material = textured("Lace", net(), "Alpha")
        self._purge()
        bpy.ops.thick_surfaces.convert(material=material.name)

    def switch_unit(self):
        bpy.ops.thick_surfaces.fabric_convert_thickness()

    def duplicate(self):
        """Linked, or with a mesh and a material of its own; into either scene."""
        copy = bpy.context.object.copy()
        scene = self._chance.choice(list(bpy.data.scenes))
        scene.collection.objects.link(copy)
        if self._chance.random() < 0.6:
            copy.data = copy.data.copy()
            copy.active_material = copy.active_material.copy()
        self._place(copy)

    def delete(self):
        sheets = _sheets()
        if len(sheets) < 3:
            return False
        bpy.data.batch_remove(self._chance.sample(sheets, max(1, len(sheets) - _MOST_SHEETS)))
        self._purge()

    def move(self):
        lights = [it for it in bpy.context.scene.objects if it.type == "LIGHT"]
        obj = self._chance.choice([bpy.context.object, *lights])
        if obj.type == "LIGHT":
            obj.rotation_euler.z += 1.0
        else:
            self._place(obj)

    def undo(self):
        return bpy.ops.ed.undo.poll() and bpy.ops.ed.undo() == {"FINISHED"}

    def redo(self):
        return self.undo() and bpy.ops.ed.redo() == {"FINISHED"}

    def switch_scene(self):
        bpy.context.window.scene = next(it for it in bpy.data.scenes if it != bpy.context.scene)

    def change_frame(self):
        bpy.context.scene.frame_set(self._chance.randint(1, 50))

    def save(self):
        bpy.ops.wm.save_as_mainfile(filepath=str(self._folder / "work.blend"))
        assert not orphans(), (orphans(), self.done[-12:])

    def reopen(self):
        if self._chance.random() < 0.8:
            self.save()
        bpy.ops.wm.open_mainfile(filepath=str(self._folder / "work.blend"))
        assert not orphans(), (orphans(), self.done[-12:])
        bpy.ops.ed.undo_push(message="Open")

    def redraw(self):
        """Keeps the picture, and a copy of the file for another process to draw."""
        path = self._folder / f"after {len(self.done)}.blend"
        self.pictures[path] = fresh_pictures.viewport().pixels()
        bpy.ops.wm.save_as_mainfile(filepath=str(path), copy=True)

    def _new_material(self, kind):
        material = textured(kind, noise(4, 4, 3), "Base Color")
        surface = material.thick_surface
        surface.kind = kind
        surface.fabric.opacity_image = scenes.image(net(), "Mask")
        surface.relief.height_image = scenes.image(noise(8, 8), "Heights")
        surface.relief.layer, surface.relief.ground_resolution = "WAVES", 32
        surface.relief.wave_count, surface.relief.linear_steps = 2, 2
        return scenes.baked(material)

    def _place(self, obj):
        obj.location = [self._chance.uniform(-0.3, 0.3) for _ in range(3)]
        obj.rotation_euler.z = self._chance.uniform(0, 6)

    def _purge(self):
        """As File > Clean Up does: Blender keeps what a deleted object used until then."""
        bpy.data.orphans_purge(do_recursive=True)
