"""One view layer's preview, kept in step with its dependency graph."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import bpy

from ..lighting.lamps import Light
from ..materials.node_state import has_nodes
from .renderer import Renderer
from .scene import sculpting
from .scene.gather import MeshCache, Remembered
from .scene.neighbours import Neighbours

_DRAGS = ("TRANSFORM_OT", "PAINT_OT", "SCULPT_OT")
_AS_WIRE = ("WIRE", "BOUNDS")
_SCULPTED = "While Dyntopo or Multires is sculpted, Blender draws this material."


class ViewportKey(NamedTuple):
    """Viewports that are equal in this share a renderer."""

    engine: bool
    studio_lights: int | None
    """How many lights stand in for the scene's, if any do."""
    sees: tuple[Any, ...]

    @classmethod
    def of(cls, space: Any, engine: bool, studio_lights: int | None) -> "ViewportKey":
        own = space.as_pointer() if space.local_view or space.use_local_collections else 0
        types = ("mesh", "curve", "surf", "meta", "font", "empty")
        shown = (getattr(space, f"show_object_viewport_{name}") for name in types)
        return cls(engine, studio_lights, (own, bool(space.local_view), *shown))


class LiveScene:
    """Reads the scene again only after Blender has evaluated a change."""

    def __init__(self) -> None:
        self.failures: dict[int, str] = {}
        """Materials whose shader did not compile. They are tried again when they change."""
        self.bridged: set[int] = set()
        """Materials that the preview goes on drawing until Blender can draw their nodes."""
        self._awaited = {material.session_uid for material in bpy.data.materials}
        self._by_nodes: set[int] = set()
        self._painted: dict[int, int] = {}
        self._sculpted: set[int] = set()
        self.neighbours = Neighbours()
        self._meshes = MeshCache()
        self._renderers: dict[ViewportKey, Renderer] = {}
        self._current: set[ViewportKey] = set()
        self._only_moved: set[ViewportKey] = set()
        self._walked: dict[ViewportKey, Remembered] = {}

    def changed(self, geometry_of: set[int] | None) -> None:
        """The scene has changed, and with it the meshes of these objects (None: of all)."""
        self._meshes.invalidate(geometry_of)
        self._walked.clear()
        self._outdate()

    def moved(self, objects: list[Any]) -> None:
        """These evaluated objects have moved, and nothing else has changed."""
        # Blender reports a new Display As in the same way.
        if any(it.type == "MESH" and it.display_type in _AS_WIRE for it in objects):
            self._walked.clear()
        self._walked = {key: it for key, it in self._walked.items() if all(map(it.move, objects))}
        self._only_moved = (self._only_moved | self._current) & self._walked.keys()
        self._current.clear()

    def _outdate(self) -> None:
        self._current.clear()
        self._only_moved.clear()

    def material_changed(self, uid: int) -> None:
        """Its shader is tried again, and EEVEE may have to compile it."""
        self.failures.pop(uid, None)
        self._awaited.add(uid)
        self.neighbours.forget(uid)

    def follow(self, unbaked: Mapping[int, int]) -> None:
        """Draw again when a dab has been painted, or baked."""
        if unbaked != self._painted:
            self._painted = dict(unbaked)
            self._outdate()

    def bridge(self, still_hidden: set[int]) -> None:
        """Call when EEVEE or Cycles has just drawn a viewport."""
        if not bpy.app.is_job_running("SHADER_COMPILATION"):
            self._awaited.clear()
        by_nodes = {it.session_uid for it in bpy.data.materials if _is_left_to_nodes(it)}
        bridged = by_nodes & (self._awaited | still_hidden | self._painted.keys())
        if (by_nodes, bridged) != (self._by_nodes, self.bridged):
            self._by_nodes, self.bridged = by_nodes, bridged
            self._outdate()

    def read_cut_outs(self) -> bool:
        """Outside drawing, and between the user's actions. True if there were any to read."""
        windows = bpy.context.window_manager.windows
        is_busy = any(it.bl_idname.startswith(_DRAGS) for w in windows for it in w.modal_operators)
        if is_busy or bpy.app.is_job_running("RENDER") or not self.neighbours.unread:
            return False
        self.neighbours.read()
        self.changed(set())
        return True

    def keep_only(self, keys: set[ViewportKey]) -> None:
        """Free the renderers that no viewport needs."""
        self._renderers = {key: it for key, it in self._renderers.items() if key in keys}
        self._walked = {key: it for key, it in self._walked.items() if key in keys}
        self._current &= keys
        self._only_moved &= keys

    def renderer(
        self, context: Any, viewport_key: ViewportKey, studio_lights: tuple[Light, ...] | None
    ) -> Renderer:
        """The renderer for the viewport being drawn, up to date."""
        renderer = self._renderers.get(viewport_key) or Renderer(draws_ordinary=False)
        if viewport_key in self._current:
            return renderer
        if viewport_key in self._only_moved:
            self._only_moved.remove(viewport_key)
            if renderer.follow(self._walked[viewport_key].recall()):
                self._current.add(viewport_key)
                return renderer
        space, view_layer = context.space_data, context.view_layer
        active = view_layer.objects.active
        slots = active.material_slots if sculpting.is_unreadable(active) else ()
        self._sculpted = {slot.material.session_uid for slot in slots if slot.material}

        def visible(holder: bpy.types.Object, shown: bpy.types.Object) -> bool:
            if shown.type == "LIGHT" and not space.show_object_viewport_light:
                return holder.visible_get(view_layer=view_layer)
            as_wire = shown.type != "LIGHT" and shown.display_type in _AS_WIRE
            return not as_wire and holder.visible_get(view_layer=view_layer, viewport=space)

        def is_ours(material: Any) -> bool:
            uid = material.session_uid
            by_nodes = viewport_key.engine and uid in self._by_nodes - self.bridged
            return not (uid in self.failures or uid in self._sculpted or by_nodes)

        with self.neighbours.using():
            if viewport_key in self._walked:
                gathered = self._walked[viewport_key].recall()
            else:
                gathered = self._meshes.gather(view_layer.depsgraph, visible)
                self._walked[viewport_key] = Remembered(gathered)
            engine, passage = viewport_key.engine, self.neighbours.passage
            renderer.load(context.scene, gathered, is_ours, studio_lights, engine, passage)
        self._renderers[viewport_key] = renderer
        self._current.add(viewport_key)
        return renderer

    def drawn(self) -> dict[int, bool]:
        """The materials that only the preview draws: whether in an EEVEE or Cycles viewport too."""
        result: dict[int, bool] = {}
        for viewport_key, renderer in self._renderers.items():
            for uid in renderer.draws.materials:
                if not (viewport_key.engine and uid in self._by_nodes - self._painted.keys()):
                    result[uid] = result.get(uid, False) or viewport_key.engine
        return result

    def messages(self) -> dict[int, str]:
        """By material, why it is not drawn as asked."""
        lists = [renderer.draws.messages for renderer in self._renderers.values()]
        lists.append(dict.fromkeys(self._sculpted, _SCULPTED))
        return {uid: text for messages in (*lists, self.failures) for uid, text in messages.items()}


def _is_left_to_nodes(material: Any) -> bool:
    surface = material.thick_surface
    return surface.kind != "NONE" and surface.use_nodes_in_viewport and has_nodes(material)
