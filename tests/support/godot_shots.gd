# Draws each shot of shots.json into a file of bytes. `godot.py` describes them.
extends SceneTree

# Blender's axes, in which all places are given, as Godot's.
const Z_UP := Transform3D(Basis(Vector3(1, 0, 0), Vector3(0, 0, -1), Vector3(0, 1, 0)), Vector3.ZERO)

var materials := {}
var facts := {}


func _initialize() -> void:
	run.call_deferred()


func run() -> void:
	var job: Dictionary = JSON.parse_string(FileAccess.get_file_as_string("res://shots.json"))
	for path: String in job.materials:
		describe(path)
	var folder := OS.get_cmdline_user_args()[0]
	for shot: Dictionary in job.shots:
		var viewport := stage(shot)
		root.add_child(viewport)
		for frame in int(shot.frames):
			await RenderingServer.frame_post_draw
		var image := viewport.get_texture().get_image()
		image.convert(Image.FORMAT_RGBA8)
		FileAccess.open(folder.path_join(shot.name), FileAccess.WRITE).store_buffer(image.get_data())
		viewport.free()
	var report := {"method": RenderingServer.get_current_rendering_method(), "materials": facts}
	FileAccess.open(folder.path_join("report.json"), FileAccess.WRITE).store_string(
		JSON.stringify(report, "", false)
	)
	quit()


func describe(path: String) -> void:
	var material: ShaderMaterial = load("res://" + path)
	materials[path] = material
	var uniforms := {}
	for uniform: Dictionary in material.shader.get_shader_uniform_list():
		var value = material.get_shader_parameter(uniform.name)
		if value is Texture2D:
			value = value.get_image()
			value = {"mipmaps": value.has_mipmaps(), "compressed": value.is_compressed()}
		uniforms[uniform.name] = value
	facts[path] = {"name": material.resource_name.to_utf8_buffer().hex_encode(), "uniforms": uniforms}


func stage(shot: Dictionary) -> SubViewport:
	var viewport := SubViewport.new()
	viewport.size = Vector2i(shot.size[0], shot.size[1])
	viewport.own_world_3d = true
	viewport.transparent_bg = shot.transparent
	viewport.render_target_update_mode = SubViewport.UPDATE_ALWAYS
	viewport.add_child(camera_of(shot))
	for entry: Dictionary in shot.lights:
		viewport.add_child(light_of(entry))
	for entry: Dictionary in shot.quads:
		var quad := MeshInstance3D.new()
		quad.mesh = QuadMesh.new()
		quad.transform = placed(entry.matrix)
		quad.material_override = material_of(entry.material, shot)
		viewport.add_child(quad)
	if shot.gltf:
		var model: Node = load("res://" + shot.gltf).instantiate()
		for instance: MeshInstance3D in model.find_children("*", "MeshInstance3D"):
			dress(instance, shot)
		viewport.add_child(model)
	return viewport


func dress(instance: MeshInstance3D, shot: Dictionary) -> void:
	for index in instance.mesh.get_surface_count():
		var imported := instance.mesh.surface_get_material(index).resource_name
		if imported in shot.replace:
			instance.set_surface_override_material(index, material_of(shot.replace[imported], shot))
		if imported in shot.shadowless:
			instance.cast_shadow = GeometryInstance3D.SHADOW_CASTING_SETTING_OFF


func material_of(source, shot: Dictionary) -> Material:
	if source is Dictionary:
		return configured(StandardMaterial3D.new(), source)
	var material: ShaderMaterial = materials[source].duplicate()
	for key: String in shot.uniforms:
		material.set_shader_parameter(key, typed(shot.uniforms[key]))
	return material


func camera_of(shot: Dictionary) -> Camera3D:
	var camera: Camera3D = configured(Camera3D.new(), shot.camera)
	camera.transform = placed(shot.view)
	camera.environment = configured(Environment.new(), shot.environment)
	if shot.sky:
		camera.environment.sky = Sky.new()
		camera.environment.sky.sky_material = PanoramaSkyMaterial.new()
		camera.environment.sky.sky_material.panorama = load("res://" + shot.sky)
	return camera


func light_of(entry: Dictionary) -> Light3D:
	var light: Light3D = configured(ClassDB.instantiate(entry.type), entry.settings)
	light.transform = placed(entry.matrix)
	return light


func configured(object: Object, settings: Dictionary) -> Object:
	for key: String in settings:
		assert(key in object, key)
		object.set(key, typed(settings[key]))
	return object


# Two numbers are a vector, and three a scene-linear colour.
func typed(value):
	if value is not Array:
		return value
	if value.size() == 2:
		return Vector2(value[0], value[1])
	return Color(value[0], value[1], value[2]).linear_to_srgb()


func placed(rows: Array) -> Transform3D:
	var columns := range(4).map(func(i): return Vector3(rows[0][i], rows[1][i], rows[2][i]))
	return Z_UP * Transform3D(columns[0], columns[1], columns[2], columns[3])
