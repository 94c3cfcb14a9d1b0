"""A stand-in for a game engine: plain OpenGL through EGL, with no Blender and no add-on.

    python plain_gl.py FOLDER

FOLDER has `job.json` (the two shaders, textures, uniforms and size) and `texels.npz`. A square is
drawn, and what the fragment shader writes is saved as `picture.npy`.
"""

import ctypes
import json
import sys
from pathlib import Path

import numpy as np

# Values from the Khronos headers.
EGL_PLATFORM_SURFACELESS, EGL_OPENGL_API, EGL_NONE = 0x31DD, 0x30A2, 0x3038
EGL_MAJOR, EGL_MINOR, EGL_PROFILE, EGL_CORE = 0x3098, 0x30FB, 0x30FD, 1
TEXTURE_2D, TEXTURE0, RGBA, FLOAT, TRIANGLE_STRIP = 0x0DE1, 0x84C0, 0x1908, 0x1406, 5
MAG_FILTER, MIN_FILTER, WRAP_S, WRAP_T = 0x2800, 0x2801, 0x2802, 0x2803
LINEAR, CLAMP = 0x2601, 0x812F
FRAMEBUFFER, ATTACHMENT0, VERTEX_SHADER, FRAGMENT_SHADER = 0x8D40, 0x8CE0, 0x8B31, 0x8B30
FORMATS = {
    "R8": 0x8229, "R16F": 0x822D, "R32F": 0x822E, "RG8": 0x822B, "RG16F": 0x822F, "RG32F": 0x8230,
    "RGBA8": 0x8058, "RGBA16F": 0x881A, "RGBA32F": 0x8814,
}  # fmt: skip

egl = ctypes.CDLL("libEGL.so.1")
for function in (egl.eglGetProcAddress, egl.eglGetPlatformDisplay, egl.eglCreateContext):
    function.restype = ctypes.c_void_p


def gl(name, *arguments):
    """Call an OpenGL function whose arguments are all integers and pointers."""
    values = [item.ctypes.data if isinstance(item, np.ndarray) else item for item in arguments]
    types = [ctypes.c_void_p] * len(values)
    return ctypes.CFUNCTYPE(ctypes.c_int, *types)(egl.eglGetProcAddress(f"gl{name}".encode()))(
        *values
    )


def new(kind):
    name = np.zeros(1, np.uint32)
    gl(f"Gen{kind}", 1, name)
    return int(name[0])


def open_context():
    display = ctypes.c_void_p(egl.eglGetPlatformDisplay(EGL_PLATFORM_SURFACELESS, None, None))
    assert egl.eglInitialize(display, None, None)
    assert egl.eglBindAPI(EGL_OPENGL_API)
    wishes = (ctypes.c_int * 7)(EGL_MAJOR, 3, EGL_MINOR, 3, EGL_PROFILE, EGL_CORE, EGL_NONE)
    context = ctypes.c_void_p(egl.eglCreateContext(display, None, None, wishes))
    assert egl.eglMakeCurrent(display, None, None, context)


def build(vertex, fragment):
    program, log = gl("CreateProgram"), ctypes.create_string_buffer(1 << 16)
    for kind, text in ((VERTEX_SHADER, vertex), (FRAGMENT_SHADER, fragment)):
        shader = gl("CreateShader", kind)
        gl("ShaderSource", shader, 1, (ctypes.c_char_p * 1)(text.encode()), None)
        gl("CompileShader", shader)
        gl("GetShaderInfoLog", shader, len(log), None, log)
        assert b"error" not in log.value, log.value.decode()
        gl("AttachShader", program, shader)
    gl("LinkProgram", program)
    gl("GetProgramInfoLog", program, len(log), None, log)
    assert b"error" not in log.value, log.value.decode()
    gl("UseProgram", program)
    return program


def upload(unit, texels, form):
    texture = new("Textures")
    gl("ActiveTexture", TEXTURE0 + unit)
    gl("BindTexture", TEXTURE_2D, texture)
    rows, columns = texels.shape[:2]
    texels = np.ascontiguousarray(texels, np.float32)
    gl("TexImage2D", TEXTURE_2D, 0, FORMATS[form], columns, rows, 0, RGBA, FLOAT, texels)
    gl("TexParameteri", TEXTURE_2D, MIN_FILTER, LINEAR)
    gl("TexParameteri", TEXTURE_2D, MAG_FILTER, LINEAR)
    for axis in (WRAP_S, WRAP_T):
        gl("TexParameteri", TEXTURE_2D, axis, CLAMP)
    return texture


def main(folder):
    job, texels = json.loads((folder / "job.json").read_text()), np.load(folder / "texels.npz")
    open_context()
    program = build(job["vertex"], job["fragment"])
    for unit, (name, entry) in enumerate(job["textures"].items(), start=1):
        upload(unit, texels[name], entry["format"])
        gl("Uniform1i", gl("GetUniformLocation", program, name.encode()), unit)
    for name, value in job["uniforms"].items():
        rows = np.array(value, np.float32).reshape(-1, 4)
        gl("Uniform4fv", gl("GetUniformLocation", program, name.encode()), len(rows), rows)
    columns, rows = job["size"]
    picture = np.zeros((rows, columns, 4), np.float32)
    target = upload(0, picture, "RGBA32F")
    gl("BindFramebuffer", FRAMEBUFFER, new("Framebuffers"))
    gl("FramebufferTexture2D", FRAMEBUFFER, ATTACHMENT0, TEXTURE_2D, target, 0)
    gl("BindVertexArray", new("VertexArrays"))
    gl("Viewport", 0, 0, columns, rows)
    gl("DrawArrays", TRIANGLE_STRIP, 0, 4)
    gl("ReadPixels", 0, 0, columns, rows, RGBA, FLOAT, picture)
    assert gl("GetError") == 0
    np.save(folder / "picture.npy", picture)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
