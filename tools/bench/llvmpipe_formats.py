# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""What a desktop's frame costs Mesa's llvmpipe in 8 and in 10 bits a colour, on the host.

A frame is 1920x1080: an opaque wallpaper, and two translucent windows over it.
"""

import ctypes
import os
import statistics
import subprocess
import sys
import time
from typing import Any

WIDTH, HEIGHT = 1920, 1080
WINDOWS = (100, 100, 1000, 700), (700, 300, 1000, 700)
ROUNDS, FRAMES = 7, 10

EGL_PLATFORM_SURFACELESS, EGL_NONE, EGL_CONTEXT_CLIENT_VERSION = 0x31DD, 0x3038, 0x3098
EGL_ALPHA_SIZE, EGL_RED_SIZE, EGL_DEPTH_SIZE = 0x3021, 0x3024, 0x3025
EGL_SURFACE_TYPE, EGL_PBUFFER_BIT, EGL_HEIGHT, EGL_WIDTH = 0x3033, 1, 0x3056, 0x3057
GL_TEXTURE_2D, GL_BGRA, GL_UNSIGNED_BYTE, GL_FLOAT = 0x0DE1, 0x80E1, 0x1401, 0x1406
GL_TEXTURE_FILTERS, GL_TEXTURE_WRAPS = (0x2800, 0x2801), (0x2802, 0x2803)
GL_NEAREST, GL_CLAMP_TO_EDGE, GL_TRIANGLE_STRIP, GL_RED_BITS = 0x2600, 0x812F, 5, 0x0D52
GL_BLEND, GL_DITHER, GL_ONE, GL_ONE_MINUS_SRC_ALPHA = 0x0BE2, 0x0BD0, 1, 0x0303
GL_FRAGMENT_SHADER, GL_VERTEX_SHADER = 0x8B30, 0x8B31

SHADERS = {
    GL_VERTEX_SHADER: b"""attribute vec2 corner; varying vec2 at;
        void main() { at = corner; gl_Position = vec4(corner * 2.0 - 1.0, 0.0, 1.0); }""",
    GL_FRAGMENT_SHADER: b"""precision highp float; uniform sampler2D image; varying vec2 at;
        void main() { gl_FragColor = texture2D(image, at); }""",
}
CORNERS = (ctypes.c_float * 8)(0, 0, 1, 0, 0, 1, 1, 1)


class Handle(ctypes.c_void_p):
    """ctypes would turn a plain c_void_p into an int, and pass that on as 32 bits."""


def integers(*values: int) -> Any:
    return (ctypes.c_int * len(values))(*values)


class Screen:
    def __init__(self, bits: int) -> None:
        self.egl, self.gl = egl, gl = ctypes.CDLL("libEGL.so.1"), ctypes.CDLL("libGLESv2.so.2")
        for function in egl.eglGetPlatformDisplay, egl.eglCreateContext, \
                egl.eglCreatePbufferSurface:
            function.restype = Handle
        self.display = egl.eglGetPlatformDisplay(EGL_PLATFORM_SURFACELESS, None, None)
        egl.eglInitialize(self.display, None, None)
        config = self._config(bits)
        self.surface = egl.eglCreatePbufferSurface(
            self.display, config, integers(EGL_WIDTH, WIDTH, EGL_HEIGHT, HEIGHT, EGL_NONE))
        self.context = egl.eglCreateContext(self.display, config, None,
                                            integers(EGL_CONTEXT_CLIENT_VERSION, 2, EGL_NONE))
        self._make_current()
        self._load_scene()
        gl.glGetIntegerv(GL_RED_BITS, red_bits := integers(0))
        if red_bits[0] != bits or gl.glGetError():
            sys.exit(f"Mesa gave no screen of {bits} bits")

    def frame_milliseconds(self) -> float:
        """Processor time, of all of llvmpipe's threads."""
        self._make_current()
        began = time.process_time()
        for _ in range(FRAMES):
            self.gl.glDisable(GL_BLEND)
            self._draw(1, (0, 0, WIDTH, HEIGHT))
            self.gl.glEnable(GL_BLEND)
            for window in WINDOWS:
                self._draw(2, window)
            self.gl.glFinish()
        return (time.process_time() - began) * 1000 / FRAMES

    def _config(self, bits: int) -> Handle:
        def attribute(config: Handle, name: int) -> int:
            self.egl.eglGetConfigAttrib(self.display, config, name, value := integers(0))
            return int(value[0])

        configs, count = (Handle * 1000)(), integers(0)
        self.egl.eglChooseConfig(self.display,
                                 integers(EGL_SURFACE_TYPE, EGL_PBUFFER_BIT, EGL_NONE), configs,
                                 len(configs), count)
        names = EGL_RED_SIZE, EGL_ALPHA_SIZE, EGL_DEPTH_SIZE
        return next(config for config in configs[:count[0]]
                    if [attribute(config, name) for name in names] == [bits, 0, 0])

    def _make_current(self) -> None:
        self.egl.eglMakeCurrent(self.display, self.surface, self.surface, self.context)

    def _load_scene(self) -> None:
        gl = self.gl
        program = gl.glCreateProgram()
        for kind, source in SHADERS.items():
            shader = gl.glCreateShader(kind)
            gl.glShaderSource(shader, 1, (ctypes.c_char_p * 1)(source), None)
            gl.glCompileShader(shader)
            gl.glAttachShader(program, shader)
        gl.glLinkProgram(program)
        gl.glUseProgram(program)
        gl.glVertexAttribPointer(0, 2, GL_FLOAT, 0, 0, CORNERS)
        gl.glEnableVertexAttribArray(0)
        gl.glBlendFunc(GL_ONE, GL_ONE_MINUS_SRC_ALPHA)
        gl.glDisable(GL_DITHER)
        for texture, (width, height) in (1, (WIDTH, HEIGHT)), (2, WINDOWS[0][2:]):
            gl.glBindTexture(GL_TEXTURE_2D, texture)
            for names, value in (GL_TEXTURE_FILTERS, GL_NEAREST), \
                    (GL_TEXTURE_WRAPS, GL_CLAMP_TO_EDGE):
                for name in names:
                    gl.glTexParameteri(GL_TEXTURE_2D, name, value)
            gl.glTexImage2D(GL_TEXTURE_2D, 0, GL_BGRA, width, height, 0, GL_BGRA, GL_UNSIGNED_BYTE,
                            b"\x20\x40\x60\xe0" * width * height)

    def _draw(self, texture: int, rectangle: tuple[int, int, int, int]) -> None:
        self.gl.glBindTexture(GL_TEXTURE_2D, texture)
        self.gl.glViewport(*rectangle)
        self.gl.glDrawArrays(GL_TRIANGLE_STRIP, 0, 4)


def measure() -> None:
    screens = Screen(8), Screen(10)
    rounds = [[screen.frame_milliseconds() for screen in screens] for _ in range(1 + ROUNDS)]
    eight, ten = map(statistics.median, zip(*rounds[1:]))
    print(f"8 bits: {eight:.1f} ms a frame; 10 bits: {ten:.1f} ms, {ten / eight:.1f} times as long")


def main() -> int:
    """Mesa is in the lab's root, so this file runs again there."""
    if sys.argv[1:] == ["--in-root"]:
        measure()
        return 0
    from tools.lab import lab_root
    return subprocess.call(lab_root().command(
        ["GALLIUM_DRIVER=llvmpipe", "python3", os.path.relpath(__file__), "--in-root"]))


if __name__ == "__main__":
    sys.exit(main())
