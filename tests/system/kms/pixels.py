# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""What the bytes of a buffer mean, worked out independently of the compositor.

A picture is an array of rows of RGB bytes, as in tools.lab.pictures.
"""

import numpy as np

# Bytes per pixel, then the shift and width of red, green, blue and alpha.
RGB_FORMATS = {
    "XRGB8888": (4, (16, 8), (8, 8), (0, 8), None),
    "ARGB8888": (4, (16, 8), (8, 8), (0, 8), (24, 8)),
    "XBGR8888": (4, (0, 8), (8, 8), (16, 8), None),
    "ABGR8888": (4, (0, 8), (8, 8), (16, 8), (24, 8)),
    "XRGB2101010": (4, (20, 10), (10, 10), (0, 10), None),
    "BGRA8888": (4, (8, 8), (16, 8), (24, 8), (0, 8)),
    "RGBA8888": (4, (24, 8), (16, 8), (8, 8), (0, 8)),
    "RGB888": (3, (16, 8), (8, 8), (0, 8), None),
    "BGR888": (3, (0, 8), (8, 8), (16, 8), None),
    "RGB565": (2, (11, 5), (5, 6), (0, 5), None),
    "BGR565": (2, (0, 5), (5, 6), (11, 5), None),
    "XRGB16161616": (8, (32, 16), (16, 16), (0, 16), None),
    "ARGB16161616": (8, (32, 16), (16, 16), (0, 16), (48, 16)),
    "XBGR16161616": (8, (0, 16), (16, 16), (32, 16), None),
    "ABGR16161616": (8, (0, 16), (16, 16), (32, 16), (48, 16)),
}
GREY_FORMATS = {"R1": 1, "R2": 2, "R4": 4, "R8": 8}

# The planes of chroma, the pixels across and down that share it, and the bytes of a sample.
PLANAR_FORMATS = {
    "NV12": (["uv"], 2, 2, 1), "NV21": (["vu"], 2, 2, 1),
    "NV16": (["uv"], 2, 1, 1), "NV61": (["vu"], 2, 1, 1),
    "NV24": (["uv"], 1, 1, 1), "NV42": (["vu"], 1, 1, 1),
    "YUV420": (["u", "v"], 2, 2, 1), "YVU420": (["v", "u"], 2, 2, 1),
    "YUV422": (["u", "v"], 2, 1, 1), "YVU422": (["v", "u"], 2, 1, 1),
    "YUV444": (["u", "v"], 1, 1, 1), "YVU444": (["v", "u"], 1, 1, 1),
    "P010": (["uv"], 2, 2, 2), "P012": (["uv"], 2, 2, 2), "P016": (["uv"], 2, 2, 2),
}
YUV_FORMATS = ("YUYV", "UYVY", *PLANAR_FORMATS)

# The weights of red and blue in luma.
BT601 = (0.299, 0.114)
BT709 = (0.2126, 0.0722)
BT2020 = (0.2627, 0.0593)


def plane_shapes(width, height, format):
    """The rows, and the bytes in a row, of each plane."""
    if format in RGB_FORMATS:
        return [(height, width * RGB_FORMATS[format][0])]
    if format in GREY_FORMATS:
        return [(height, (width * GREY_FORMATS[format] + 7) // 8)]
    if format not in PLANAR_FORMATS:
        return [(height, (width + 1) // 2 * 4)]
    chroma, across, down, size = PLANAR_FORMATS[format]
    return [(height, width * size),
            *((-(-height // down), -(-width // across) * len(names) * size) for names in chroma)]


def pattern_bytes(width, height, seed, format="XRGB8888"):
    """What the client's seed= draws, without padding."""
    planes, first_row = [], 1
    for rows, row_bytes in plane_shapes(width, height, format):
        state = np.arange(first_row, first_row + rows, dtype=np.uint32)
        state = (state + np.uint32(seed * 0x10001 % 2**32)) * np.uint32(0x85ebca6b)
        state = (state ^ state >> 13) * np.uint32(0xc2b2ae35)
        steps = np.arange(1, row_bytes // 4 + 2, dtype=np.uint32) * np.uint32(0x9e3779b1)
        words = state[:, None] + steps
        planes.append((words ^ words >> 15).astype("<u4").view(np.uint8)[:, :row_bytes].tobytes())
        first_row += rows
    return b"".join(planes)


def pattern(width, height, seed, format="XRGB8888"):
    """The picture in a buffer that was made with this seed, its alpha aside."""
    return decode(pattern_bytes(width, height, seed, format), width, height, format)[..., :3]


def split_planes(data, width, height, format):
    planes, start = [], 0
    for rows, row_bytes in plane_shapes(width, height, format):
        planes.append(np.frombuffer(data, np.uint8, rows * row_bytes, start).reshape(rows, -1))
        start += rows * row_bytes
    return planes


def decode(data, width, height, format, encoding=BT601, full_range=False):
    """Rows of RGBA bytes."""
    planes = split_planes(data, width, height, format)
    if format in YUV_FORMATS:
        channels = _yuv_to_rgb(*_yuv_samples(planes, width, height, format), encoding, full_range)
        channels.append(np.full((height, width), 255))
    elif format in GREY_FORMATS:
        bits = GREY_FORMATS[format]
        digits = np.unpackbits(planes[0], axis=1)[:, :width * bits].reshape(height, width, bits)
        grey = digits @ (1 << np.arange(bits)[::-1]) * 255 // (2**bits - 1)
        channels = [grey, grey, grey, np.full((height, width), 255)]
    else:
        size, *fields = RGB_FORMATS[format]
        pixels = sum(planes[0][:, byte::size].astype(np.int64) << 8 * byte for byte in range(size))
        channels = [_field_to_byte(pixels, field) for field in fields]
    return np.stack(channels, axis=2).astype(np.uint8)


def _field_to_byte(pixels, field):
    if not field:
        return np.full(pixels.shape, 255)
    shift, bits = field
    value = pixels >> shift & (1 << bits) - 1
    return value >> bits - 8 if bits >= 8 else value << 8 - bits | value >> 2 * bits - 8


def _yuv_samples(planes, width, height, format):
    first = planes[0]
    across, down = 2, 1
    if format == "YUYV":
        luma, chroma = first[:, 0::2], (first[:, 1::4], first[:, 3::4])
    elif format == "UYVY":
        luma, chroma = first[:, 1::2], (first[:, 0::4], first[:, 2::4])
    else:
        layout, across, down, size = PLANAR_FORMATS[format]
        luma, *rest = (plane.view(f"<u{size}") / 256**(size - 1) for plane in planes)
        found = {name: plane[:, names.index(name)::len(names)]
                 for names, plane in zip(layout, rest) for name in names}
        chroma = found["u"], found["v"]
    samples = [luma, *(plane.repeat(down, axis=0).repeat(across, axis=1) for plane in chroma)]
    return [plane[:height, :width].astype(float) for plane in samples]


def _yuv_to_rgb(y, u, v, encoding, full_range):
    red_weight, blue_weight = encoding
    y = y if full_range else (y - 16) * 255 / 219
    u, v = ((plane - 128) * (1 if full_range else 255 / 224) for plane in (u, v))
    red = y + 2 * (1 - red_weight) * v
    blue = y + 2 * (1 - blue_weight) * u
    green = (y - red_weight * red - blue_weight * blue) / (1 - red_weight - blue_weight)
    return [np.clip(np.rint(channel), 0, 255) for channel in (red, green, blue)]


def encode_argb(rgba):
    """ARGB8888 bytes. A picture without alpha is opaque."""
    alpha = rgba[..., 3] if rgba.shape[2] == 4 else np.full(rgba.shape[:2], 255)
    return np.dstack([rgba[..., 2::-1], alpha]).astype(np.uint8).tobytes()


def overlay(picture, layer, x=0, y=0, alpha=0xffff, blend="Pre-multiplied"):
    """A copy of the picture with an RGB or RGBA layer on it, by the formulas of DRM's manual."""
    result = picture.copy()
    left, top = max(x, 0), max(y, 0)
    below = result[top:max(y + layer.shape[0], 0), left:max(x + layer.shape[1], 0)]
    part = layer[top - y:, left - x:][:below.shape[0], :below.shape[1]].astype(float)

    plane_alpha = alpha / 0xffff
    pixel_alpha = part[..., 3:] / 255 if part.shape[2] == 4 and blend != "None" else 1
    weight = plane_alpha * (pixel_alpha if blend == "Coverage" else 1)
    blended = weight * part[..., :3] + (1 - plane_alpha * pixel_alpha) * below
    below[:] = np.rint(blended).clip(0, 255)
    return result
