# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Plays the daemon to one transom-vnc process, on the host: see backend/viewer/messages.hpp."""

import mmap
import os
import queue
import socket
import struct
import subprocess
import threading

import numpy

from backend.rfb import Rfb
from kms.pixels import encode_argb
from tools.lab import lab_root

PROGRAM = "build/lab/backend/transom-vnc"
PICTURE, CURSOR_SHAPE, FRAME = range(3)
READY, KEY, POINTER, REQUEST_SIZE = range(4)
PASSWORD = b"open sesame"


class ScriptedDaemon:
    """Like the real one, it copies the guest's pixels only when it is asked for a frame."""

    def __init__(self, picture, *arguments):
        self.input = queue.Queue()
        self.logins = []
        self.frames = 0
        self._lock = threading.Lock()
        self._ready = None
        self._damage = []
        self._cursor = (0, 0, False)
        self._shape = None
        self._cursor_changed = self._cursor_moved = False
        self.show(picture)

        self.link, helper_link = socket.socketpair(type=socket.SOCK_SEQPACKET)
        viewer_link, helper_viewer_link = socket.socketpair()
        with helper_link, helper_viewer_link:
            self.process = subprocess.Popen(
                lab_root().command(["sh", "-c", 'exec "$@" 3<&0 4<&1 <&- >&-', "sh", PROGRAM,
                                    "--title=screen", *arguments]),
                stdin=helper_link, stdout=helper_viewer_link, stderr=subprocess.PIPE, text=True)
        self.viewer = Rfb(viewer_link)
        self._needs_password = bool(arguments)
        threading.Thread(target=self._serve, daemon=True).start()

    def close(self):
        self.process.kill()
        self.process.communicate()
        self.viewer.link.close()

    def ending(self):
        """The process's exit status, and its log."""
        log = self.process.communicate(timeout=120)[1]
        return self.process.returncode, log

    def next_input(self):
        return self.input.get(timeout=120)

    def show(self, picture, on=True):
        """A new mode."""
        with self._lock:
            self.picture, self._on, self._new_picture = picture.copy(), on, True
            self._send_changes()

    def paint(self, x, y, width, height, value):
        with self._lock:
            self.picture[y:y + height, x:x + width] = value
            self._damage.append((x, y, width, height))
            self._send_changes()

    def set_cursor(self, rgba, hot_spot, position):
        with self._lock:
            self._shape, self._cursor = (rgba, hot_spot), (*position, True)
            self._cursor_changed = True
            self._send_changes()

    def move_cursor(self, x, y, visible=True):
        with self._lock:
            self._cursor_changed |= visible != self._cursor[2]
            self._cursor, self._cursor_moved = (x, y, visible), True
            self._send_changes()

    def _serve(self):
        try:
            if not (login := self.link.recv(8192)):
                return
            self.logins.append(login[1:])
            self.link.send(b"+" if not self._needs_password or login[1:] == PASSWORD else b"-")
            while packet := self.link.recv(8192):
                fields = struct.unpack(f"={len(packet) // 4}I", packet[1:])
                with self._lock:
                    if packet[0] == READY:
                        self._ready = fields
                        self._send_changes()
                    else:
                        self.input.put((packet[0], *fields))
        except ConnectionError:
            pass

    def _send(self, type, layout, *fields, memory=None):
        socket.send_fds(self.link, [struct.pack("=B" + layout, type, *fields)],
                        [] if memory is None else [memory])
        if memory is not None:
            os.close(memory)

    def _send_changes(self):
        at_once, follow_cursor = self._ready or (False, False)
        if not self._ready or not (at_once or self._new_picture or self._damage
                                   or self._cursor_changed or follow_cursor and self._cursor_moved):
            return
        height, width = self.picture.shape[:2]
        if self._new_picture:
            self._memory, memory = _share(encode_argb(self.picture)) if self._on else (None, None)
            self._send(PICTURE, "2I", width, height, memory=memory)
            self._damage = [(0, 0, width, height)]
        elif self._on:
            self._memory[:] = encode_argb(self.picture)
        if self._shape:
            rgba, hot_spot = self._shape
            self._send(CURSOR_SHAPE, "2I2i", *rgba.shape[1::-1], *hot_spot,
                       memory=_share(encode_argb(rgba))[1])
        self.frames += 1
        self._send(FRAME, "2i2I2048s", *self._cursor, len(self._damage),
                   numpy.array(self._damage, numpy.int32).tobytes())
        self._ready, self._shape, self._damage = None, None, []
        self._new_picture = self._cursor_changed = self._cursor_moved = False


def _share(data):
    descriptor = os.memfd_create("picture")
    os.write(descriptor, data)
    return mmap.mmap(descriptor, len(data)), descriptor
