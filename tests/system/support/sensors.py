"""Sensors as files."""


class Sensors:
    """Sensors(folder, ambient=20000) makes the files, and `section` names them."""

    def __init__(self, folder, **values):
        self.folder = folder
        self.section = "[sensors]\ninterval = 50ms\n" + "".join(
            f"{name} = {folder / name}\n" for name in values)
        self.write(**values)

    def write(self, **values):
        """No reader sees half a value."""
        for name, value in values.items():
            (self.folder / "new").write_text(f"{value}\n")
            (self.folder / "new").rename(self.folder / name)
