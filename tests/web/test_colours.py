"""The routes' colours, as they are seen with each kind of colour blindness."""

import re
from itertools import combinations

import numpy as np
import pytest

from support import ROOT

# Machado, Oliveira and Fernandes (2009), for full severity, in linear RGB.
VISIONS = {
    "full": np.eye(3),
    "protanopia": [[0.152286, 1.052583, -0.204868], [0.114503, 0.786281, 0.099216], [-0.003882, -0.048116, 1.051998]],
    "deuteranopia": [[0.367322, 0.860646, -0.227968], [0.280085, 0.672501, 0.047413], [-0.011820, 0.042940, 0.968881]],
    "tritanopia": [[1.255528, -0.076749, -0.178779], [-0.078411, 0.930809, 0.147602], [0.004733, 0.691367, 0.303900]],
}
TO_XYZ = np.array([[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]])
LEAST_DIFFERENCE = 35  # In CIELAB. The two reds of release 1.2.0 were 16 apart.
COLOURS = re.findall(r'"#([\da-f]{6})"', (ROOT / "web" / "static" / "board" / "symbols.js").read_text())


def linear(colour):
    channels = np.array(list(bytes.fromhex(colour))) / 255
    return np.where(channels <= 0.04045, channels / 12.92, ((channels + 0.055) / 1.055) ** 2.4)


def in_lab(colour, vision):
    relative = TO_XYZ @ np.clip(vision @ linear(colour), 0, 1) / TO_XYZ.sum(axis=1)
    x, y, z = np.where(relative > 0.008856, np.cbrt(relative), 7.787 * relative + 16 / 116)
    return np.array([116 * y - 16, 500 * (x - y), 200 * (y - z)])


@pytest.mark.parametrize("vision", VISIONS)
def test_each_two_differ(vision):
    seen = [in_lab(colour, np.array(VISIONS[vision])) for colour in COLOURS]
    assert len(seen) >= 7
    assert min(np.linalg.norm(one - other) for one, other in combinations(seen, 2)) >= LEAST_DIFFERENCE


def test_each_stands_out_from_white():
    """By WCAG's ratio for graphics."""
    assert min(1.05 / (TO_XYZ[1] @ linear(colour) + 0.05) for colour in COLOURS) >= 3
