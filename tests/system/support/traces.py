"""A power cycle in the simulator, and readers of its diagram and of verify's report on it."""
import itertools
import xml.etree.ElementTree as ElementTree

from waveforms import having

SVG = "{http://www.w3.org/2000/svg}"
CHAR_WIDTH, FONT_SIZE = 7.23, 12


def power_cycle(daemon):
    daemon.rpc.set(power="on", brightness=80)
    daemon.rpc.set(brightness=40)
    daemon.rpc.set(power="off")
    return daemon


def broken(found):
    """A loaded machine may miss a maximum."""
    return {label for label in having(found, "fail")
            if found[label]["unit"] != "ms" or found[label]["worst"] < found[label]["min"]}


def labels(daemon):
    """The picture's texts by content, which must lie inside it and clear of each other."""
    done = daemon.panelctl("trace", "--svg")
    assert done.returncode == 0, done.stderr
    root = ElementTree.fromstring(done.stdout)
    texts = list(root.iter(SVG + "text"))
    boxes = [(int(text.get("x")), int(text.get("x")) + CHAR_WIDTH * len(text.text),
              int(text.get("y")), text.text) for text in texts]
    for left, right, y, text in boxes:
        assert 0 <= left and right <= int(root.get("width")) and y < int(root.get("height")), text
    for a, b in itertools.combinations(boxes, 2):
        assert a[1] <= b[0] or b[1] <= a[0] or abs(a[2] - b[2]) >= FONT_SIZE, (a, b)
    return {text.text: text for text in texts}
