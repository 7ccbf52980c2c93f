import shutil
from pathlib import Path

# Of the eight baskets, that of items 2 and 3 is the best.
# Slashes keep the readers of other problems from taking it for a table.
ITEMS = "/50/60/10/100/20/120/30"
OPTIMUM = 220


def make_workspace(folder):
    """The basket plugin, its default strategy and the instance a.txt."""
    for name in ("plugins", "configs"):
        (folder / name).mkdir()
    shutil.copy(Path(__file__).with_name("basket.py"), folder / "plugins")
    (folder / "configs/basket.yaml").write_text("problem: basket\nheuristic: [nothing]\n")
    (folder / "a.txt").write_text(f"BASKET{ITEMS}")
    return folder
